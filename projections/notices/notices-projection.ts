import { statesAfter, type EntityState } from '../../domain/log/entity-state.js';
import { ACK_NOTICE, noticeType, type Notice } from '../../domain/notices/notice.js';
import { bulkInsert, replacing, type Columns } from '../../infra/postgres/bulk-insert.js';
import type { Sql } from '../../infra/postgres/database.js';
import { SCHEMAS, type Projection, type StreamEvent } from '../runtime/projection.js';

type Changed = EntityState & { readonly streamId: string };

const LIVE: Columns<Changed> = {
  stream_id: ['uuid', ({ streamId }) => streamId],
  notice_id: ['uuid', ({ entityId }) => entityId],
  expires_at: ['bigint', ({ data }) => Date.parse((data as Notice).expiresAt)],
};

const ARRIVALS: Columns<StreamEvent> = {
  stream_id: ['uuid', ({ streamId }) => streamId],
  notice_id: ['uuid', ({ event }) => event.detail?.noticeId],
  device_id: ['uuid', ({ event }) => event.deviceId],
};

/** When each live notice expires, and which devices have acknowledged each notice. */
export const noticesProjection: Projection = {
  name: 'notices',
  version: 1,
  tables: ['notices_live', 'notices_arrivals'],

  createTables: (schema) => `
    CREATE TABLE ${schema}.notices_live (
      stream_id uuid NOT NULL,
      notice_id uuid NOT NULL,
      expires_at bigint NOT NULL,
      PRIMARY KEY (stream_id, notice_id)
    );
    CREATE INDEX notices_live_by_expiry ON ${schema}.notices_live (expires_at, stream_id);

    CREATE TABLE ${schema}.notices_arrivals (
      stream_id uuid NOT NULL,
      notice_id uuid NOT NULL,
      device_id uuid NOT NULL,
      PRIMARY KEY (stream_id, notice_id, device_id)
    );
    CREATE INDEX notices_arrivals_by_notice ON ${schema}.notices_arrivals (notice_id)`,

  async apply(sql, schema, events) {
    const latest = new Map<string, Changed>();
    for (const source of events) {
      const { streamId } = source;
      for (const state of statesAfter(source)) {
        if (state.entityType !== noticeType.name) continue;
        latest.set(streamId + state.entityId, { ...state, streamId });
      }
    }
    const live = [...latest.values()].filter(({ data }) => data !== null);
    const gone = [...latest.values()].filter(({ data }) => data === null);
    const arrivals = events.filter(({ event }) => event.type === ACK_NOTICE && event.detail);
    const replace = replacing(LIVE, ['stream_id', 'notice_id']);
    await bulkInsert(sql, `${schema}.notices_live`, LIVE, live, replace);
    await bulkInsert(
      sql,
      `${schema}.notices_arrivals`,
      ARRIVALS,
      arrivals,
      'ON CONFLICT DO NOTHING',
    );
    if (gone.length === 0) return;
    await sql.rows({
      text: `DELETE FROM ${schema}.notices_live
             WHERE (stream_id, notice_id) IN (SELECT * FROM unnest($1::uuid[], $2::uuid[]))`,
      values: [gone.map(({ streamId }) => streamId), gone.map(({ entityId }) => entityId)],
    });
  },
};

export async function arrivalCounts(
  sql: Sql,
  ids: readonly string[],
): Promise<Map<string, number>> {
  const rows = await sql.rows<{ id: string; count: number }>({
    text: `SELECT notice_id AS id, count(*)::int FROM ${SCHEMAS.live}.notices_arrivals
           WHERE notice_id = ANY($1) GROUP BY 1`,
    values: [ids],
  });
  return new Map(rows.map(({ id, count }) => [id, count]));
}

export interface ExpiredNotice {
  readonly expiresAt: number;
  readonly streamId: string;
  readonly id: string;
}

export function expiredNotices(
  sql: Sql,
  { now, after, limit }: { now: number; after?: ExpiredNotice; limit: number },
): Promise<ExpiredNotice[]> {
  return sql.rows({
    text: `SELECT expires_at AS "expiresAt", stream_id AS "streamId", notice_id AS id
           FROM ${SCHEMAS.live}.notices_live
           WHERE expires_at <= $1
             AND ($3::bigint IS NULL OR (expires_at, stream_id, notice_id) > ($3, $4, $5))
           ORDER BY 1, 2, 3 LIMIT $2`,
    values: [now, limit, after?.expiresAt, after?.streamId, after?.id],
  });
}
