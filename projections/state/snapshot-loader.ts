import type { JsonObject } from '../../domain/json/json-value.js';
import type { EntityState, StoredReceipt } from '../../domain/log/entity-state.js';
import { EMPTY_HEAD, type Head } from '../../domain/log/event-record.js';
import {
  parseEntityKey,
  type EntityRef,
  type Receipt,
  type Source,
} from '../../domain/log/event.js';
import type { Listing, Snapshot, Wanted } from '../../domain/sync/snapshot.js';
import { Batcher } from '../../infra/batcher.js';
import { PROMPT_TIMEOUT_MS, type Sql } from '../../infra/postgres/database.js';
import { SCHEMAS } from '../runtime/projection.js';
import { scopedTag } from './state-tables.js';

const { live } = SCHEMAS;
/**
 * Every load that a statement answers is decided in one turn of the event loop. A projection needs
 * a dozen turns for a batch, so with many more rows than this it falls behind the pushes.
 */
const ROWS_PER_STATEMENT = 150;

/** One statement, so that every row belongs to the watermark that comes with it. */
export const LOAD_SNAPSHOTS = `
  SELECT w.n::int, 'watermark' AS kind, '' AS key, ARRAY[r.oplog_id]::float8[] AS numbers, r.event_id::text AS text
  FROM unnest($1::uuid[]) WITH ORDINALITY w(stream, n),
    LATERAL (SELECT * FROM ${live}.state_streams WHERE stream_id = w.stream LIMIT 1) r
  UNION ALL
  SELECT w.n::int, 'erasure', '', NULL, r.sealed_at::text
  FROM unnest($1::uuid[]) WITH ORDINALITY w(stream, n),
    LATERAL (SELECT * FROM handz.erasures WHERE user_id = w.stream LIMIT 1) r
  UNION ALL
  SELECT w.n::int, 'count', r.entity_type, ARRAY[r.own], NULL
  FROM unnest($1::uuid[]) WITH ORDINALITY w(stream, n),
    LATERAL (SELECT * FROM ${live}.state_totals WHERE stream_id = w.stream OFFSET 0) r
  UNION ALL
  SELECT w.n, 'entity', w.key, ARRAY[r.revision, r.oplog_id, r.born_at, r.moved_at, r.evicted::int],
    coalesce(r.source || chr(10) || coalesce(r.data, 'null'), r.data)
  FROM unnest($2::int[], $3::text[]) w(n, key), LATERAL (
    SELECT * FROM ${live}.state_entities WHERE stream_id = $1[w.n]
      AND entity_type = split_part(w.key, '/', 1) AND entity_id = split_part(w.key, '/', 2)::uuid
    LIMIT 1) r
  UNION ALL
  SELECT w.n, 'receipt', w.op::text, ARRAY[r.oplog_id], r.receipt
  FROM unnest($4::int[], $5::uuid[]) w(n, op), LATERAL (
    SELECT * FROM ${live}.state_receipts WHERE stream_id = $1[w.n] AND op_id = w.op LIMIT 1) r
  UNION ALL
  SELECT w.n, 'version', w.key, ARRAY[r.oplog_id], NULL
  FROM unnest($6::int[], $7::text[]) w(n, key), LATERAL (
    SELECT * FROM ${live}.state_versions WHERE stream_id = $1[w.n]
      AND entity_type = split_part(w.key, '/', 1) AND entity_id = split_part(w.key, '/', 2)::uuid
      AND revision = split_part(w.key, '/', 3)::int
    LIMIT 1) r
  UNION ALL
  SELECT w.n, 'oldest', w.type, NULL, (
    SELECT string_agg(entity_type || '/' || entity_id, ' ' ORDER BY born_at, entity_id) FROM (
      SELECT entity_type, entity_id, born_at FROM ${live}.state_entities
      WHERE stream_id = $1[w.n] AND entity_type = w.type AND data IS NOT NULL AND source IS NULL
      ORDER BY born_at, entity_id LIMIT w.count) r)
  FROM unnest($8::int[], $9::text[], $10::int[]) w(n, type, count)
  UNION ALL
  SELECT w.n, 'tagged', w.tag, NULL, (
    SELECT string_agg(entity_type || '/' || entity_id, ' ') FROM (
      SELECT entity_type, entity_id FROM ${live}.state_entities
      WHERE tags @> ARRAY[w.scoped] AND tags <> '{}' AND stream_id::text = $1[w.n]::text
      LIMIT w.count) r)
  FROM unnest($11::int[], $12::text[], $13::int[], $14::text[]) w(n, tag, count, scoped)`;

interface Request {
  readonly streamId: string;
  readonly wanted: Wanted;
}

interface Row {
  readonly n: number;
  readonly kind:
    'watermark' | 'erasure' | 'count' | 'entity' | 'receipt' | 'version' | 'oldest' | 'tagged';
  readonly key: string;
  readonly numbers: number[] | null;
  readonly text: string | null;
}

/** Loads the rows that decisions want, for many users in one round trip. */
export class SnapshotLoader {
  private readonly batcher = new Batcher<Request, Snapshot>({
    run: (requests) => this.loadAll(requests),
    maxInFlight: 2,
    maxWeight: ROWS_PER_STATEMENT,
    weigh: ({ wanted }) => 1 + wanted.rowCount,
  });

  constructor(private readonly sql: Sql) {}

  load(streamId: string, wanted: Wanted): Promise<Snapshot> {
    return this.batcher.submit({ streamId, wanted });
  }

  private async loadAll(requests: Request[]): Promise<Snapshot[]> {
    const rows = await this.sql.rows<Row>({
      name: 'state-snapshots',
      text: LOAD_SNAPSHOTS,
      values: snapshotParameters(requests),
      timeoutMs: PROMPT_TIMEOUT_MS,
    });
    const drafts = requests.map(({ wanted }) => new Draft(wanted));
    for (const row of rows) drafts[row.n - 1]?.add(row);
    return drafts;
  }
}

export function snapshotParameters(requests: readonly Request[]): unknown[] {
  const keyed = (keys: (wanted: Wanted) => Iterable<string>): unknown[][] => [
    requests.flatMap(({ wanted }, index) => Array.from(keys(wanted), () => index + 1)),
    requests.flatMap(({ wanted }) => [...keys(wanted)]),
  ];
  return [
    requests.map(({ streamId }) => streamId),
    ...keyed((wanted) => wanted.entities),
    ...keyed((wanted) => wanted.receipts),
    ...keyed((wanted) => wanted.versions),
    ...keyed((wanted) => wanted.oldest.keys()),
    requests.flatMap(({ wanted }) => [...wanted.oldest.values()]),
    ...keyed((wanted) => wanted.tagged.keys()),
    requests.flatMap(({ wanted }) => [...wanted.tagged.values()]),
    requests.flatMap(({ streamId, wanted }) =>
      Array.from(wanted.tagged.keys(), (tag) => scopedTag(streamId, tag)),
    ),
  ];
}

function absent<V>(keys: Iterable<string>): Map<string, V | null> {
  return new Map(Array.from(keys, (key) => [key, null]));
}

class Draft implements Snapshot {
  erasure: Snapshot['erasure'];
  watermark: Head = EMPTY_HEAD;
  readonly liveCounts = new Map<string, number>();
  readonly entities: Map<string, EntityState | null>;
  readonly receipts: Map<string, StoredReceipt | null>;
  readonly versions: Map<string, number | null>;
  readonly oldest = new Map<string, Listing>();
  readonly tagged = new Map<string, Listing>();

  constructor(private readonly wanted: Wanted) {
    this.entities = absent(wanted.entities);
    this.receipts = absent(wanted.receipts);
    this.versions = absent(wanted.versions);
  }

  add({ kind, key, numbers, text }: Row): unknown {
    const [first = 0, oplogId = 0, bornAt = 0, movedAt = 0, evicted = 0] = numbers ?? [];
    switch (kind) {
      case 'watermark':
        return (this.watermark = { oplogId: first, eventId: text ?? '' });
      case 'erasure':
        return (this.erasure = text === null ? 'closed' : 'sealed');
      case 'count':
        return this.liveCounts.set(key, first);
      case 'entity': {
        // A mirror's source comes first, on a line of its own.
        const lines = (text ?? 'null').split('\n');
        const data = JSON.parse(lines.pop() ?? '') as JsonObject | null;
        const state = { ...parseEntityKey(key), revision: first, data, oplogId, bornAt, movedAt };
        if (lines[0] === undefined) return this.entities.set(key, state);
        const source = JSON.parse(lines[0]) as Source;
        return this.entities.set(key, { ...state, source, ...(evicted > 0 && { evicted: true }) });
      }
      case 'receipt':
        return this.receipts.set(key, { ...(JSON.parse(text ?? '') as Receipt), oplogId: first });
      case 'version':
        return this.versions.set(key, first);
      case 'oldest':
      case 'tagged': {
        const refs: EntityRef[] = text?.split(' ').map(parseEntityKey) ?? [];
        const complete = refs.length < (this.wanted[kind].get(key) ?? 0);
        return this[kind].set(key, { refs, complete });
      }
    }
  }
}
