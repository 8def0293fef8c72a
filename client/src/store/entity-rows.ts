import type { JsonObject } from '../../../domain/json/json-value.js';
import type { EntityRef, SyncEvent } from '../../../domain/log/event.js';
import type { Origin } from '../../../domain/sync/recovery.js';
import type { SqlValue } from '../sql-driver.js';
import { entityTopic, type Sql, type Transaction } from './local-database.js';
import { Records } from './records.js';

/** An entity as the server last showed it. A deleted one keeps only its name. */
export interface EntityRow extends EntityRef {
  readonly origin: Origin;
  readonly data: JsonObject | null;
  readonly lastName: string | null;
}

type Stored = EntityRef & Origin & { data: string | null; lastName: string | null };

export const OF_ENTITY = 'entity_type = ? AND entity_id = ?';

/** An eviction leaves no row, yet plans that name the flow must know that it has gone. */
export const evictedFlows = new Records<true>('evictedFlow');

const STAGING = '+staging';

/** A resync fills these rows while screens go on reading the owner's own. */
export function stagingOf(owner: string): string {
  return owner + STAGING;
}

export async function selectRows(
  sql: Sql,
  owner: string,
  where = '1',
  ...params: SqlValue[]
): Promise<EntityRow[]> {
  const rows = await sql.query<Stored>(
    `SELECT entity_type AS entityType, entity_id AS entityId, revision, oplog_id AS oplogId,
      event_id AS eventId, recorded_at AS recordedAt, last_name_json AS lastName, data_json AS data
    FROM entities WHERE owner = ? AND ${where}`,
    [owner, ...params],
  );
  return rows.map(({ entityType, entityId, data, lastName, ...place }) => ({
    entityType,
    entityId,
    origin: place,
    data: JSON.parse(data ?? 'null') as JsonObject | null,
    lastName: JSON.parse(lastName ?? 'null') as string | null,
  }));
}

export async function readRow(
  sql: Sql,
  owner: string,
  { entityType, entityId }: EntityRef,
): Promise<EntityRow | undefined> {
  return (await selectRows(sql, owner, OF_ENTITY, entityType, entityId))[0];
}

export function nameOf(data: JsonObject | null | undefined): string | null {
  return typeof data?.name === 'string' ? data.name : null;
}

const ROWS_PER_INSERT = 100;

/** The protocol's one rule for a client: take each change that is newer than what is held. */
export async function storeChanges(
  tx: Transaction,
  owner: string,
  events: readonly SyncEvent[],
): Promise<void> {
  const rows: SqlValue[][] = [];
  const flush = async (): Promise<void> => {
    if (rows.length === 0) return;
    await tx.query(
      `INSERT INTO entities VALUES ${rows.map(() => '(?,?,?,?,?,?,?,?,?)').join()}
      ON CONFLICT (owner, entity_type, entity_id) DO UPDATE SET revision = excluded.revision,
        oplog_id = excluded.oplog_id, event_id = excluded.event_id,
        recorded_at = excluded.recorded_at, last_name_json = excluded.last_name_json,
        data_json = excluded.data_json
      WHERE excluded.revision > revision`,
      rows.splice(0).flat(),
    );
  };
  for (const { oplogId, eventId, recordedAt, changes } of events) {
    for (const change of changes) {
      const { entityType, entityId, revision, data } = change;
      tx.topics.add(entityTopic(change));
      if (data === null) await flush();
      const key = [owner, entityType, entityId];
      if (change.evicted) {
        await tx.query(`DELETE FROM entities WHERE owner = ? AND ${OF_ENTITY}`, key);
        if (entityType === 'flow') {
          await evictedFlows.put(tx, owner.replace(STAGING, ''), entityId, true);
        }
        continue;
      }
      const name = data ? null : JSON.stringify(nameOf((await readRow(tx, owner, change))?.data));
      const json = data && JSON.stringify(data);
      rows.push([...key, revision, oplogId, eventId, recordedAt, name, json]);
      if (rows.length === ROWS_PER_INSERT) await flush();
    }
  }
  await flush();
}

export async function deleteRows(sql: Sql, owner: string): Promise<void> {
  await sql.query('DELETE FROM entities WHERE owner = ?', [owner]);
}
