import {
  entitlementSnapshot,
  GUEST_SNAPSHOT,
  type EntitlementSnapshot,
} from '../../../domain/entitlements/entitlement-snapshot.js';
import { checkGate, type Attempt, type GateAnswer } from '../../../domain/entitlements/gate.js';
import { storedVideoBytes } from '../../../domain/media/stored-bytes.js';
import { attemptMessages } from '../../../domain/messages/en/attempt.js';
import { creditsSpentAt } from '../../../domain/practice/practice-credits.js';
import type { Workspace } from '../account/workspace.js';
import type { Intent } from '../api/entitlements.js';
import { fail } from '../client-error.js';
import { readId } from '../queue/validate-save.js';
import type { Sql } from '../store/local-database.js';
import { countLive, readEntities, readEntity } from '../store/local-view.js';
import { FAILED } from '../store/op-rows.js';
import { OWN_DRAFT, OWN_ROW } from '../store/shared-rows.js';
import { CATALOG } from '../store/stream-record.js';
import { productValues, readGateFacts } from './gate-facts.js';

export async function localSnapshot(sql: Sql, workspace?: Workspace): Promise<EntitlementSnapshot> {
  if (workspace === undefined) return GUEST_SNAPSHOT;
  const { userId, clock } = workspace;
  const ref = { entityType: 'entitlement', entityId: userId };
  const entitlement = (await readEntity(sql, workspace, ref)).data ?? {};
  const [values, now] = [await productValues(sql, userId), clock.now()];
  const creditsSpent =
    creditsSpentAt(entitlement, values, now) + (await unsentCredits(sql, userId));
  const facts = { entitlement, creditsSpent, savedFlows: await countLive(sql, userId, 'flow') };
  return entitlementSnapshot(facts, values, now);
}

/** Credits used by sessions that the server's count does not include yet. */
export async function unsentCredits(sql: Sql, userId: string): Promise<number> {
  const [row] = await sql.query<{ count: number }>(
    `SELECT count(DISTINCT entity_id) AS count FROM ops
    WHERE user_id = ? AND entity_type = 'practiceSession' AND NOT ${FAILED}
      AND json_extract(after_json, '$.creditMonth') IS NOT NULL
      AND NOT EXISTS (SELECT 1 FROM entities WHERE owner = ops.user_id
        AND entity_type = ops.entity_type AND entity_id = ops.entity_id)`,
    [userId],
  );
  return row?.count ?? 0;
}

/** A guest has no workspace. */
export async function checkLocally(
  sql: Sql,
  workspace: Workspace | undefined,
  intent: Intent,
): Promise<GateAnswer> {
  const snapshot = await localSnapshot(sql, workspace);
  const userId = workspace?.userId ?? CATALOG;
  const { emailVerified } = await readGateFacts(sql, userId);
  const readOnly = (flowId: string): Promise<boolean> =>
    isReadOnly(sql, userId, snapshot, readId(flowId));

  const attempt = async (): Promise<Attempt> => {
    const { action } = intent;
    switch (action) {
      case 'viewFlow':
      case 'saveFlow':
      case 'editMove':
      case 'practiceInboxItem':
      case 'shareUpload':
        return { action };
      case 'editFlow':
      case 'practiceSavedFlow':
        return { action, readOnly: await readOnly(intent.flowId) };
      case 'saveMove':
        return { action, savedMoves: await countLive(sql, userId, 'move') };
      case 'acceptImport':
        return { action, inboxItems: await countLive(sql, userId, 'inboxItem') };
      case 'export':
      case 'shareFolder':
        return { action, emailVerified };
      case 'sendFlow':
        return { action, emailVerified, readOnly: await readOnly(intent.flowId) };
      case 'shareFlow': {
        const activeLinks = await countLive(sql, userId, 'shareLink');
        return { action, emailVerified, activeLinks, readOnly: await readOnly(intent.flowId) };
      }
      case 'upload': {
        const media = workspace ? await readEntities(sql, workspace, 'media') : [];
        const usedBytes = storedVideoBytes(media.flatMap(({ data }) => (data ? [data] : [])));
        return { action, bytes: intent.bytes, usedBytes };
      }
      default:
        fail('INVALID_OPTION', attemptMessages.unknown({ action: String(action) }), 'action');
    }
  };
  return checkGate(snapshot, await attempt(), await productValues(sql, userId));
}

async function isReadOnly(
  sql: Sql,
  userId: string,
  { savedFlowCap: cap, savedFlows }: EntitlementSnapshot,
  flowId: string,
): Promise<boolean> {
  if (cap === null || savedFlows <= cap) return false;
  return (await flowsByAge(sql, userId)).indexOf(flowId) >= cap;
}

/** The server's list gives the oldest flows. Any that it lacks are younger, and unsent ones youngest. */
export async function flowsByAge(sql: Sql, userId: string): Promise<string[]> {
  const known = await sql.query<{ id: string; live: number; draft: number }>(
    `SELECT entity_id AS id, ${OWN_ROW} AS live, 0 AS draft, oplog_id AS place
    FROM entities WHERE owner = ? AND entity_type = 'flow'
    UNION ALL SELECT entity_id, ${OWN_DRAFT}, 1, seq
    FROM ops WHERE user_id = ? AND entity_type = 'flow' AND draft_revision > 0
    ORDER BY draft, place`,
    [userId, userId],
  );
  const held = new Set(known.map(({ id }) => id));
  const { oldestFlowIds } = await readGateFacts(sql, userId);
  const byAge = new Set(oldestFlowIds.filter((id) => held.has(id)));
  for (const { id, live } of known) {
    if (live) byAge.add(id);
    else byAge.delete(id);
  }
  return [...byAge];
}
