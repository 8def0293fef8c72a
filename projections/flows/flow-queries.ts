import { searchText } from '../../domain/library/search-text.js';
import type { Database } from '../../infra/postgres/database.js';
import { SCHEMAS } from '../runtime/projection.js';
import type { FlowSummary } from './flows-projection.js';

export const TOP_LEVEL = 'none';

export interface FlowSearch {
  readonly streamId: string;
  /** A folder's id, or `TOP_LEVEL`. */
  readonly folderId?: string;
  readonly text?: string;
  readonly after?: { readonly bornAt: number; readonly flowId: string };
  readonly limit: number;
}

export interface ListedFlow extends FlowSummary {
  readonly folderId: string | null;
  readonly bornAt: number;
}

interface Row {
  readonly summary: string;
  readonly folder_id: string | null;
  readonly deleted: boolean | null;
  readonly born_at: number;
}

/** A user's flows, oldest first. A flow in a deleted folder counts as top level. */
export async function listFlows({ knex }: Database, search: FlowSearch): Promise<ListedFlow[]> {
  const { streamId, folderId, text, after, limit } = search;
  const query = knex(`${SCHEMAS.live}.flows_flows as flow`)
    .leftJoin(`${SCHEMAS.live}.flows_folders as folder`, {
      'folder.stream_id': 'flow.stream_id',
      'folder.folder_id': 'flow.folder_id',
    })
    .where('flow.stream_id', streamId)
    .orderBy(['flow.born_at', 'flow.flow_id'])
    .limit(limit);
  if (folderId === TOP_LEVEL) query.whereRaw('folder.deleted IS NOT FALSE');
  else if (folderId) query.where('flow.folder_id', folderId).whereRaw('folder.deleted IS NOT TRUE');
  if (text) query.whereRaw('strpos(flow.search, ?) > 0', [searchText(text)]);
  if (after) query.whereRaw('(flow.born_at, flow.flow_id) > (?, ?)', [after.bornAt, after.flowId]);

  const rows = await query.select<Row[]>('summary', 'flow.folder_id', 'deleted', 'born_at');
  return rows.map((row) => ({
    ...(JSON.parse(row.summary) as FlowSummary),
    folderId: row.deleted ? null : row.folder_id,
    bornAt: row.born_at,
  }));
}
