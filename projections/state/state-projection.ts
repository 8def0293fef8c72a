import { canonicalJson } from '../../domain/json/json-value.js';
import {
  liveDelta,
  ownDelta,
  statesAfter,
  type EntityState,
} from '../../domain/log/entity-state.js';
import { entityKey, receiptIds } from '../../domain/log/event.js';
import { REGISTRY } from '../../domain/registry.js';
import { hashAfter, hashBefore } from '../../domain/sync/digest.js';
import { placementOf } from '../../domain/sync/subset.js';
import { tagsOf } from '../../domain/sync/tags.js';
import { bulkInsert, replacing, type Columns } from '../../infra/postgres/bulk-insert.js';
import type { Projection, StreamEvent } from '../runtime/projection.js';
import { createStateTables, scopedTag, STATE_TABLES } from './state-tables.js';

interface Version {
  readonly source: StreamEvent;
  readonly state: EntityState;
  readonly hash: bigint;
}

interface Latest extends Version {
  readonly json: string | null;
}

interface Total {
  readonly streamId: string;
  readonly entityType: string;
  live: number;
  /** Those that are not mirrors. */
  own: number;
  digest: bigint;
}

const VERSIONS: Columns<Version> = {
  stream_id: ['uuid', ({ source }) => source.streamId],
  entity_id: ['uuid', ({ state }) => state.entityId],
  entity_type: ['text', ({ state }) => state.entityType],
  revision: ['int', ({ state }) => state.revision],
  oplog_id: ['bigint', ({ state }) => state.oplogId],
};

const ENTITIES: Columns<Latest> = {
  ...VERSIONS,
  atomic_end: ['bigint', ({ source, state }) => source.meta.atomicEnd ?? state.oplogId],
  born_at: ['bigint', ({ state }) => state.bornAt],
  moved_at: ['bigint', ({ state }) => state.movedAt],
  hash: ['bigint', ({ hash }) => hash.toString()],
  bytes: ['int', ({ json }) => (json === null ? 0 : Buffer.byteLength(json))],
  evicted: ['boolean', ({ state }) => state.evicted === true],
  source: ['line', ({ state }) => state.source && JSON.stringify(state.source)],
  placement: [
    'line',
    ({ state }) => canonicalJson(placementOf(REGISTRY.get(state.entityType), state.data ?? {})),
  ],
  tags: [
    'words',
    ({ source, state }) => tagsOf(REGISTRY, state).map((tag) => scopedTag(source.streamId, tag)),
  ],
  envelope: ['line', ({ source }) => JSON.stringify({ ...source.event, changes: undefined })],
  data: ['line', ({ json }) => json],
};

const RECEIPTS: Columns<StreamEvent & { readonly id: string }> = {
  stream_id: ['uuid', ({ streamId }) => streamId],
  op_id: ['uuid', ({ id }) => id],
  oplog_id: ['bigint', ({ event }) => event.oplogId],
  receipt: ['line', ({ meta }) => JSON.stringify(meta.receipt)],
};

const TOTALS: Columns<Total> = {
  stream_id: ['uuid', (total) => total.streamId],
  entity_type: ['text', (total) => total.entityType],
  live: ['bigint', (total) => total.live],
  own: ['bigint', (total) => total.own],
  digest: ['bigint', (total) => total.digest.toString()],
};

const ADD_TO_TOTALS = `ON CONFLICT (stream_id, entity_type) DO UPDATE
  SET live = stored.live + excluded.live, own = stored.own + excluded.own,
    digest = stored.digest # excluded.digest`;

/** What decisions read: every entity, where each of its versions is, each op's receipt, and totals. */
export const stateProjection: Projection = {
  name: 'state',
  version: 1,
  tables: STATE_TABLES,
  indexedWhere: { state_entities: 'atomic_end > 0' },
  createTables: createStateTables,

  async apply(sql, schema, events) {
    const versions: Version[] = [];
    const latest = new Map<string, Version>();
    const totals = new Map<string, Total>();
    for (const source of events) {
      const { streamId } = source;
      for (const state of statesAfter(source)) {
        const { entityType } = state;
        const version = { source, state, hash: hashAfter(state) };
        versions.push(version);
        latest.set(streamId + entityKey(state), version);
        const total = totals.get(streamId + entityType) ?? {
          streamId,
          entityType,
          live: 0,
          own: 0,
          digest: 0n,
        };
        total.live += liveDelta(state);
        total.own += ownDelta(state);
        total.digest ^= hashBefore(state) ^ version.hash;
        totals.set(streamId + entityType, total);
      }
    }

    const entities = Array.from(latest.values(), ({ source, state, hash }) => {
      return { source, state, hash, json: state.data && JSON.stringify(state.data) };
    });
    const receipts = events.flatMap((source) =>
      receiptIds(source).map((id) => ({ id, ...source })),
    );
    const replace = replacing(ENTITIES, ['entity_id', 'stream_id', 'entity_type']);
    await bulkInsert(sql, `${schema}.state_entities`, ENTITIES, entities, replace);
    await bulkInsert(sql, `${schema}.state_versions`, VERSIONS, versions, '');
    await bulkInsert(sql, `${schema}.state_receipts`, RECEIPTS, receipts, '');
    await bulkInsert(sql, `${schema}.state_totals`, TOTALS, [...totals.values()], ADD_TO_TOTALS);
  },
};
