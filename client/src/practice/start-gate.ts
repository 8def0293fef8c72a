import { sessionMessages } from '../../../domain/messages/en/session.js';
import type { Workspace } from '../account/workspace.js';
import type { Intent } from '../api/entitlements.js';
import { fail } from '../client-error.js';
import { checkLocally, localSnapshot } from '../plan/local-gate.js';
import { readId } from '../queue/validate-save.js';
import { readRow } from '../store/entity-rows.js';
import type { Sql } from '../store/local-database.js';
import { readEntity } from '../store/local-view.js';
import { shareOf } from '../store/shared-rows.js';
import { CATALOG } from '../store/stream-record.js';
import type { PracticeSource, StartAnswer } from './api.js';

/** A demo flow, or one in a shared folder, is no more the user's own than an inbox item is. */
const BORROWED: Intent = { action: 'practiceInboxItem' };

export async function checkStart(
  sql: Sql,
  workspace: Workspace | undefined,
  source: PracticeSource,
): Promise<StartAnswer> {
  const intent = workspace ? await intentOf(sql, workspace, source) : BORROWED;
  const { practiceCredits: credits } = await localSnapshot(sql, workspace);
  return { ...(await checkLocally(sql, workspace, intent)), credits };
}

async function intentOf(sql: Sql, workspace: Workspace, source: PracticeSource): Promise<Intent> {
  const entityType = source?.flowId === undefined ? 'inboxItem' : 'flow';
  const ref = { entityType, entityId: readId(source?.flowId ?? source?.inboxItemId) };
  const { data } = await readEntity(sql, workspace, ref);
  if (await shareOf(sql, workspace.userId, data)) return BORROWED;
  if (data && entityType === 'flow') return { action: 'practiceSavedFlow', flowId: ref.entityId };
  if (data ?? (await readRow(sql, CATALOG, ref))?.data) return BORROWED;
  fail('REFERENCE_MISSING', sessionMessages.flowMissing(), `${entityType}Id`);
}
