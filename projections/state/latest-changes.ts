import { EMPTY_HEAD, type Head } from '../../domain/log/event-record.js';
import type { Sql } from '../../infra/postgres/database.js';
import { SCHEMAS } from '../runtime/projection.js';

const { live } = SCHEMAS;

/** An entity's latest change, with its event. The JSON stays text, since it is sent as it is. */
export interface LatestChange {
  readonly entityType: string;
  readonly entityId: string;
  readonly revision: number;
  readonly oplogId: number;
  readonly atomicEnd: number;
  readonly movedAt: number;
  readonly evicted: boolean;
  readonly placement: string;
  /** The event without its `changes`. */
  readonly envelope: string;
  readonly data: string | null;
}

export interface LatestRange {
  readonly streamId: string;
  readonly entityTypes: readonly string[];
  /** `up` reads oplog ids above `position`, oldest first. `down` reads those below, newest first. */
  readonly direction: 'up' | 'down';
  readonly position: number;
  /** The device holds nothing that was evicted by this oplog id, so it need not hear of that. */
  readonly floor: number;
  readonly maxCount: number;
  readonly maxBytes: number;
}

export interface LatestPage {
  readonly watermark: Head;
  readonly changes: readonly LatestChange[];
  /** No row lies beyond these, as of the watermark. */
  readonly exhausted: boolean;
}

/** Pages end between atomic pushes, and so between events. `atomic_end > 0` picks the index. */
export function latestChangesQuery(direction: 'up' | 'down'): string {
  const [beyond, order] = direction === 'up' ? ['>', 'ASC'] : ['<', 'DESC'];
  return `
    SELECT mark.oplog_id AS "markOplogId", mark.event_id AS "markEventId", page.found,
      entity_type AS "entityType", entity_id AS "entityId", revision, page.oplog_id AS "oplogId",
      atomic_end AS "atomicEnd", moved_at AS "movedAt", evicted, placement, envelope, data
    FROM ${live}.state_streams mark LEFT JOIN (
      SELECT *, count(*) OVER () AS found, sum(bytes + octet_length(envelope)) OVER (
        ORDER BY atomic_end ${order} GROUPS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS before
      FROM (
        SELECT * FROM ${live}.state_entities
        WHERE stream_id = $1 AND atomic_end > 0 AND atomic_end ${beyond} $2 AND oplog_id ${beyond} $2
          AND entity_type = ANY($3) AND NOT (evicted AND source IS NULL AND oplog_id <= $6)
        ORDER BY atomic_end ${order} FETCH FIRST ($4::int) ROWS WITH TIES
      ) limited
    ) page ON coalesce(page.before, 0) < $5::bigint
    WHERE mark.stream_id = $1
    ORDER BY page.oplog_id ${order}, entity_type, entity_id`;
}

type Row = LatestChange & { markOplogId: number; markEventId: string; found: number | null };

export async function latestChanges(sql: Sql, range: LatestRange): Promise<LatestPage> {
  const { streamId, entityTypes, direction, position, floor, maxCount, maxBytes } = range;
  const rows = await sql.rows<Row>({
    name: `latest-changes-${direction}`,
    text: latestChangesQuery(direction),
    values: [streamId, position, entityTypes, maxCount, maxBytes, floor],
  });
  const [first] = rows;
  if (first === undefined) return { watermark: EMPTY_HEAD, changes: [], exhausted: true };
  const watermark = { oplogId: first.markOplogId, eventId: first.markEventId };
  if (first.found === null) return { watermark, changes: [], exhausted: true };
  const atEnd = direction === 'up' && (rows.at(-1)?.atomicEnd ?? 0) >= watermark.oplogId;
  const exhausted = atEnd || (rows.length === first.found && first.found < maxCount);
  return { watermark, changes: rows, exhausted };
}
