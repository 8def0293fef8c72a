import { decodeEvent } from '../../domain/log/event-codec.js';
import { entityKey, type EntityRef } from '../../domain/log/event.js';
import type { EventLog } from '../../infra/event-log/event-log.js';
import { readOne } from '../../infra/event-log/read-stream.js';
import type { Sql } from '../../infra/postgres/database.js';
import { SCHEMAS } from '../runtime/projection.js';

const { live } = SCHEMAS;
const PAGE = { maxCount: 200, maxBytes: 1024 * 1024 };
const BEFORE_ALL: EntityRef = { entityId: '00000000-0000-0000-0000-000000000000', entityType: '' };

/** Versions are only ever added, so pages that are read at different times still fit together. */
const PAGE_AT = `
  SELECT mark.oplog_id AS watermark, page.* FROM ${live}.state_streams mark LEFT JOIN (
    SELECT v.entity_id AS "entityId", v.entity_type AS "entityType", v.revision,
      v.oplog_id AS "oplogId", e.oplog_id = v.oplog_id AS "isLatest", e.data,
      sum(e.bytes) OVER (ORDER BY v.entity_id, v.entity_type) - e.bytes AS before
    FROM (
      SELECT entity_id, entity_type, max(revision) AS revision, max(oplog_id) AS oplog_id
      FROM ${live}.state_versions
      WHERE stream_id = $1 AND (entity_id, entity_type) > ($3, $4) AND oplog_id <= $2
      GROUP BY entity_id, entity_type ORDER BY entity_id, entity_type LIMIT ${PAGE.maxCount}
    ) v, LATERAL (
      SELECT * FROM ${live}.state_entities
      WHERE (entity_id, stream_id, entity_type) = (v.entity_id, $1, v.entity_type) LIMIT 1
    ) e
  ) page ON page.before < ${PAGE.maxBytes}
  WHERE mark.stream_id = $1 ORDER BY "entityId", "entityType"`;

export interface EntityText extends EntityRef {
  readonly revision: number;
  readonly oplogId: number;
  /** JSON. */
  readonly data: string;
}

interface Row extends Omit<EntityText, 'data'> {
  readonly watermark: number;
  /** Null when the page is empty. */
  readonly isLatest: boolean | null;
  readonly data: string | null;
}

/** The `state` tables or the log no longer reach the oplog id that was being read. */
export class VersionsGoneError extends Error {
  override readonly name = 'VersionsGoneError';
}

/** The live entities as of an oplog id that `state` has reached, whatever is written meanwhile. */
export async function* entitiesAt(
  sql: Sql,
  log: EventLog,
  { streamId, oplogId }: { streamId: string; oplogId: number },
  from: EntityRef = BEFORE_ALL,
): AsyncGenerator<EntityText> {
  if (oplogId === 0) return;
  for (let after = from; ;) {
    const values = [streamId, oplogId, after.entityId, after.entityType];
    const rows = await sql.rows<Row>({ name: 'entities-at', text: PAGE_AT, values });
    if ((rows[0]?.watermark ?? 0) < oplogId) throw new VersionsGoneError();
    for (const row of rows) {
      if (row.isLatest === null) return;
      const data = row.isLatest ? row.data : await earlierData(log, streamId, row);
      if (data !== null) yield { ...row, data };
      after = row;
    }
  }
}

async function earlierData(log: EventLog, streamId: string, row: Row): Promise<string | null> {
  const record = await readOne(log, streamId, row.oplogId);
  const changes = record === undefined ? [] : decodeEvent(record).event.changes;
  const change = changes.findLast((it) => entityKey(it) === entityKey(row));
  if (change === undefined) throw new VersionsGoneError();
  return change.data && JSON.stringify(change.data);
}
