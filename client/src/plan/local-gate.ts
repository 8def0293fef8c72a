import {
  entitlementSnapshot,
  GUEST_SNAPSHOT,
  type EntitlementSnapshot,
} from '../../../domain/entitlements/entitlement-snapshot.js';
import { checkGate, type Attempt, type GateAnswer } from '../../../domain/entitlements/gate.js';
import { attemptMessages } from '../../../domain/messages/en/attempt.js';
import { creditsSpentAt } from '../../../domain/practice/practice-credits.js';
import type { Workspace } from '../account/workspace.js';
import type { Intent } from '../api/entitlements.js';
import { fail } from '../client-error.js';
import { readUsage } from '../media/media-usage.js';
import { readId } from '../queue/validate-save.js';
import type { Sql } from '../store/local-database.js';
import { countLive, readEntity } from '../store/local-view.js';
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
export function unsentCredits(sql: Sql, userId: string): Promise<number> {
  return countUnheld(sql, userId, 'practiceSession', "after_json, '$.creditMonth'");
}

/** Entities that only queued ops stand for so far, among ops with `field`: a column and a JSON path. */
async function countUnheld(
  sql: Sql,
  userId: string,
  entityType: string,
  field: string,
): Promise<number> {
  const [row] = await sql.query<{ count: number }>(
    `SELECT count(DISTINCT entity_id) AS count FROM ops
    WHERE user_id = ? AND entity_type = ? AND NOT ${FAILED}
      AND json_extract(${field}) IS NOT NULL
      AND NOT EXISTS (SELECT 1 FROM entities WHERE owner = ops.user_id
        AND entity_type = ops.entity_type AND entity_id = ops.entity_id)`,
    [userId, entityType],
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
        return { action, inboxItems: await inboxItems(sql, userId) };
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
        const { bytes = 0 } = intent;
        if (!(Number.isFinite(bytes) && bytes >= 0))
          fail('INVALID_OPTION', attemptMessages.notASize(), 'bytes');
        const { usedBytes = 0, pendingBytes = 0 } = workspace
          ? await readUsage(sql, workspace)
          : {};
        return { action, bytes, usedBytes: usedBytes + pendingBytes };
      }
      default:
        fail('INVALID_OPTION', attemptMessages.unknown({ action: String(action) }), 'action');
    }
  };
  return checkGate(snapshot, await attempt(), await productValues(sql, userId));
}

/** An accepted link shows nothing until the server has opened it, but it will take a place. */
async function inboxItems(sql: Sql, userId: string): Promise<number> {
  const accepted = await countUnheld(sql, userId, 'inboxItem', "payload_json, '$.token'");
  return accepted + (await countLive(sql, userId, 'inboxItem'));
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
