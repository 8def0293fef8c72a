import type { EntityRef, SyncEvent } from '../../domain/log/event.js';
import type { Database } from '../../infra/postgres/database.js';
import { SCHEMAS } from '../runtime/projection.js';
import { scopedTag } from './state-tables.js';

const ENTITIES = `${SCHEMAS.live}.state_entities`;
const REF = ['entity_type as entityType', 'entity_id as entityId'];

export interface ListedEntity extends EntityRef {
  /** The oplog id that the list is ordered by. */
  readonly order: number;
}

export interface EntityListing {
  readonly streamId: string;
  /** Go on below this place. */
  readonly before?: { readonly number: number; readonly id: string };
  readonly limit: number;
}

/** Live entities of one type, the most recently created first. */
export function newestOfType(
  { knex }: Database,
  { streamId, before, limit }: EntityListing,
  { entityType, tag }: { entityType: string; tag?: string },
): Promise<ListedEntity[]> {
  const query = knex(ENTITIES)
    .where({ stream_id: streamId, entity_type: entityType })
    .whereNotNull('data');
  if (tag !== undefined) query.whereRaw('? = ANY(tags)', [scopedTag(streamId, tag)]);
  if (before) query.whereRaw('(born_at, entity_id) < (?, ?)', [before.number, before.id]);
  return query
    .orderByRaw('born_at DESC, entity_id DESC')
    .limit(limit)
    .select<ListedEntity[]>(...REF, 'born_at as order');
}

export interface Deletion extends ListedEntity {
  readonly revision: number;
  readonly deletedAt: string;
}

/** Deleted entities of these types, the most recently deleted first. */
export async function newestDeletions(
  { knex }: Database,
  { streamId, before, limit }: EntityListing,
  entityTypes: readonly string[],
): Promise<Deletion[]> {
  const query = knex(ENTITIES)
    .where('stream_id', streamId)
    .whereNull('data')
    .where('evicted', false)
    .whereIn('entity_type', entityTypes);
  if (before) query.whereRaw('(oplog_id, entity_id) < (?, ?)', [before.number, before.id]);
  const rows = await query
    .orderByRaw('oplog_id DESC, entity_id DESC')
    .limit(limit)
    .select<(Deletion & { envelope: string })[]>(
      ...REF,
      'oplog_id as order',
      'revision',
      'envelope',
    );
  return rows.map(({ envelope, ...row }) => ({
    ...row,
    deletedAt: (JSON.parse(envelope) as SyncEvent).recordedAt,
  }));
}
