import type { Flow } from '../../domain/library/flow.js';
import { searchText } from '../../domain/library/search-text.js';
import { statesAfter, type EntityState } from '../../domain/log/entity-state.js';
import { bulkInsert, replacing, type Columns } from '../../infra/postgres/bulk-insert.js';
import type { Projection } from '../runtime/projection.js';

interface Latest extends EntityState {
  readonly streamId: string;
  readonly recordedAt: string;
}

/** What a list shows of a flow. It is stored as JSON text, which can hold a NUL. */
export interface FlowSummary {
  readonly id: string;
  readonly name: string;
  readonly revision: number;
  readonly pinned: boolean;
  readonly conflictOf: string | null;
  /** For a flow in someone else's folder. */
  readonly shareId?: string;
  readonly nodeCount: number;
  readonly updatedAt: string;
}

export function summaryOf(
  { entityId, revision, data }: EntityState,
  updatedAt: string,
): FlowSummary {
  const { name, pinned = false, conflictOf = null, nodes, sharedVia } = data as Flow;
  const [shareId, nodeCount] = [sharedVia?.shareId, nodes.length];
  return { id: entityId, name, revision, pinned, conflictOf, shareId, nodeCount, updatedAt };
}

const FLOWS: Columns<Latest> = {
  stream_id: ['uuid', (flow) => flow.streamId],
  flow_id: ['uuid', (flow) => flow.entityId],
  born_at: ['bigint', (flow) => flow.bornAt],
  folder_id: ['uuid', (flow) => (flow.data as Flow).folderId],
  search: ['text', (flow) => searchText((flow.data as Flow).name)],
  summary: ['line', (flow) => JSON.stringify(summaryOf(flow, flow.recordedAt))],
};

const FOLDERS: Columns<Latest> = {
  stream_id: ['uuid', (folder) => folder.streamId],
  folder_id: ['uuid', (folder) => folder.entityId],
  deleted: ['boolean', (folder) => folder.data === null],
};

/** Each user's live flows, to list and search, and which of their folders are deleted. */
export const flowsProjection: Projection = {
  name: 'flows',
  version: 1,
  tables: ['flows_flows', 'flows_folders'],

  createTables: (schema) => `
    CREATE TABLE ${schema}.flows_flows (
      stream_id uuid NOT NULL,
      flow_id uuid NOT NULL,
      born_at bigint NOT NULL,
      folder_id uuid,
      search text NOT NULL,
      summary text NOT NULL,
      PRIMARY KEY (flow_id, stream_id)
    ) WITH (fillfactor = 85);
    CREATE INDEX flows_flows_by_age ON ${schema}.flows_flows (stream_id, born_at, flow_id);
    CREATE TABLE ${schema}.flows_folders (
      stream_id uuid NOT NULL,
      folder_id uuid NOT NULL,
      deleted boolean NOT NULL,
      PRIMARY KEY (stream_id, folder_id)
    )`,

  async apply(sql, schema, events) {
    const latest = new Map<string, Latest>();
    for (const source of events) {
      const { streamId, event } = source;
      for (const state of statesAfter(source)) {
        const key = streamId + state.entityType + state.entityId;
        latest.set(key, { streamId, recordedAt: event.recordedAt, ...state });
      }
    }
    const changed = [...latest.values()];
    const folders = changed.filter(({ entityType }) => entityType === 'folder');
    const flows = changed.filter(({ entityType }) => entityType === 'flow');
    const live = flows.filter(({ data }) => data !== null);
    const deleted = flows.filter(({ data }) => data === null);

    const replaceFolder = replacing(FOLDERS, ['stream_id', 'folder_id']);
    await bulkInsert(sql, `${schema}.flows_folders`, FOLDERS, folders, replaceFolder);
    await bulkInsert(
      sql,
      `${schema}.flows_flows`,
      FLOWS,
      live,
      replacing(FLOWS, ['flow_id', 'stream_id']),
    );
    if (deleted.length === 0) return;
    await sql.rows({
      text: `DELETE FROM ${schema}.flows_flows WHERE flow_id = ANY($2)
             AND (stream_id, flow_id) IN (SELECT * FROM unnest($1::uuid[], $2::uuid[]))`,
      values: [deleted.map((flow) => flow.streamId), deleted.map((flow) => flow.entityId)],
    });
  },
};
