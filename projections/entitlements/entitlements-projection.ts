import type { EntitlementFacts } from '../../domain/entitlements/entitlement-snapshot.js';
import type { JsonObject } from '../../domain/json/json-value.js';
import { ownDelta, statesAfter } from '../../domain/log/entity-state.js';
import { bulkInsert, type Columns } from '../../infra/postgres/bulk-insert.js';
import type { Database } from '../../infra/postgres/database.js';
import { SCHEMAS, type Projection } from '../runtime/projection.js';

interface Update {
  readonly streamId: string;
  flowsAdded: number;
  entitlement?: JsonObject | null;
}

const USERS: Columns<Update> = {
  stream_id: ['uuid', (update) => update.streamId],
  saved_flows: ['int', (update) => update.flowsAdded],
  entitlement: ['line', ({ entitlement }) => entitlement && JSON.stringify(entitlement)],
};

const COMBINE = `ON CONFLICT (stream_id) DO UPDATE SET
  saved_flows = stored.saved_flows + excluded.saved_flows,
  entitlement = coalesce(excluded.entitlement, stored.entitlement)`;

/** The facts behind each user's plan. The verdict depends on the time, so it is worked out on read. */
export const entitlementsProjection: Projection = {
  name: 'entitlements',
  version: 1,
  tables: ['entitlements_users'],

  createTables: (schema) => `
    CREATE TABLE ${schema}.entitlements_users (
      stream_id uuid PRIMARY KEY,
      saved_flows int NOT NULL,
      entitlement text
    ) WITH (fillfactor = 70)`,

  async apply(sql, schema, events) {
    const updates = new Map<string, Update>();
    for (const source of events) {
      const { streamId } = source;
      for (const state of statesAfter(source)) {
        const flowsAdded = state.entityType === 'flow' ? ownDelta(state) : 0;
        if (flowsAdded === 0 && state.entityType !== 'entitlement') continue;
        const update = updates.get(streamId) ?? { streamId, flowsAdded: 0 };
        update.flowsAdded += flowsAdded;
        if (state.entityType === 'entitlement') update.entitlement = state.data;
        updates.set(streamId, update);
      }
    }
    await bulkInsert(sql, `${schema}.entitlements_users`, USERS, [...updates.values()], COMBINE);
  },
};

export async function entitlementFacts(
  { knex }: Database,
  userId: string,
): Promise<EntitlementFacts> {
  const row = await knex(`${SCHEMAS.live}.entitlements_users`)
    .where('stream_id', userId)
    .first<{ saved_flows: number; entitlement: string | null } | undefined>();
  const entitlement = JSON.parse(row?.entitlement ?? '{}') as JsonObject;
  return { entitlement, savedFlows: row?.saved_flows ?? 0 };
}
