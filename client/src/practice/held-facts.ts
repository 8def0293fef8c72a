import {
  practiceSessionType,
  type PracticeSession,
} from '../../../domain/practice/practice-session.js';
import type { Workspace } from '../account/workspace.js';
import { LiveList } from '../screens/live-list.js';
import { evictedFlows } from '../store/entity-rows.js';
import { EVERYTHING, type Sql } from '../store/local-database.js';
import { readEntities } from '../store/local-view.js';

const IDS_PER_QUERY = 500;

export type Reader<T> = (
  sql: Sql,
  workspace?: Workspace,
  changed?: ReadonlySet<string>,
) => Promise<T>;

/** The sessions that count toward totals: all but those whose start the server has refused. */
export function sessionList(): Reader<PracticeSession[]> {
  const list = new LiveList<PracticeSession>(practiceSessionType.name, (items) => items);
  return async (sql, workspace, changed = new Set([EVERYTHING])) => {
    // An expired sign-in shows as an error too, and takes nothing from a streak.
    const viewer = workspace && {
      userId: workspace.userId,
      registry: workspace.registry,
      expired: false,
    };
    return (await list.read(sql, viewer, changed))
      .filter(({ status, revision }) => revision > 0 || status !== 'Sync error')
      .map(({ data }) => data);
  };
}

/** As on the server, an evicted flow counts as deleted, and a demo or an unknown one does not. */
export async function deletedAmong(
  sql: Sql,
  workspace: Workspace,
  flowIds: readonly string[],
): Promise<Set<string>> {
  const named = [...new Set(flowIds)];
  const evicted = new Set((await evictedFlows.list(sql, workspace.userId)).map(({ key }) => key));
  const deleted = new Set(named.filter((id) => evicted.has(id)));
  for (let from = 0; from < named.length; from += IDS_PER_QUERY) {
    const ids = new Set(named.slice(from, from + IDS_PER_QUERY));
    for (const { entityId, data, row } of await readEntities(sql, workspace, 'flow', ids)) {
      if (data === null) deleted.add(entityId);
      // It has been shared again. A draft alone is only an edit that came too late.
      else if (row) deleted.delete(entityId);
    }
  }
  return deleted;
}
