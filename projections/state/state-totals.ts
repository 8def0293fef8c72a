import type { JsonObject } from '../../domain/json/json-value.js';
import { EMPTY_HEAD, type Head } from '../../domain/log/event-record.js';
import type { Sql } from '../../infra/postgres/database.js';
import { SCHEMAS } from '../runtime/projection.js';

const { live } = SCHEMAS;

export interface TotalsRequest {
  readonly streamId: string;
  /** Counted from running totals, at no cost for each entity. */
  readonly wholeTypes: readonly string[];
  /** Counted for each placement, so that a filter can choose among them. */
  readonly splitTypes: readonly string[];
  /** Also count the latest changes above this oplog id. */
  readonly changedAfter?: number;
}

export interface LiveTotal {
  readonly entityType: string;
  /** Left out for a whole type. */
  readonly placement?: JsonObject;
  readonly count: number;
  readonly digest: bigint;
}

export interface ChangedTotal {
  readonly entityType: string;
  /** Null for deletions. */
  readonly placement: JsonObject | null;
  /** They moved above `changedAfter`, and may have to be evicted. */
  readonly moved: boolean;
  readonly count: number;
}

export interface StateTotals {
  readonly watermark: Head;
  readonly live: readonly LiveTotal[];
  readonly changed: readonly ChangedTotal[];
}

interface Row {
  readonly kind: 'watermark' | 'live' | 'changed';
  readonly name: string;
  readonly placement: string | null;
  readonly count: number;
  readonly detail: string;
}

export async function stateTotals(sql: Sql, request: TotalsRequest): Promise<StateTotals> {
  const { streamId, wholeTypes, splitTypes, changedAfter = null } = request;
  const rows = await sql.rows<Row>({
    name: 'state-totals',
    text: `
      SELECT 'watermark' AS kind, '' AS name, NULL AS placement, oplog_id AS count, event_id::text AS detail
      FROM ${live}.state_streams WHERE stream_id = $1
      UNION ALL
      SELECT 'live', entity_type, NULL, live, digest::text
      FROM ${live}.state_totals WHERE stream_id = $1 AND entity_type = ANY($2)
      UNION ALL
      SELECT 'live', entity_type, placement, count(*), bit_xor(hash)::text
      FROM ${live}.state_entities WHERE stream_id = $1 AND entity_type = ANY($3) AND data IS NOT NULL
        AND cardinality($3::text[]) > 0
      GROUP BY entity_type, placement
      UNION ALL
      SELECT 'changed', entity_type, CASE WHEN data IS NOT NULL THEN placement END, count(*),
        (moved_at > $4 AND revision > 1)::text
      FROM ${live}.state_entities
      WHERE stream_id = $1 AND atomic_end > 0 AND atomic_end > $4 AND oplog_id > $4
      GROUP BY 2, 3, 5`,
    values: [streamId, wholeTypes, splitTypes, changedAfter],
  });
  const of = (kind: Row['kind']): Row[] => rows.filter((row) => row.kind === kind);
  const placementOf = (row: Row): JsonObject | null =>
    JSON.parse(row.placement ?? 'null') as JsonObject | null;
  const [mark] = of('watermark');
  return {
    watermark: mark === undefined ? EMPTY_HEAD : { oplogId: mark.count, eventId: mark.detail },
    live: of('live').map((row) => ({
      entityType: row.name,
      placement: placementOf(row) ?? undefined,
      count: row.count,
      digest: BigInt(row.detail),
    })),
    changed: of('changed').map((row) => ({
      entityType: row.name,
      placement: placementOf(row),
      moved: row.detail === 'true',
      count: row.count,
    })),
  };
}
