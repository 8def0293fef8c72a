import { snapshotOf, writableFlows } from '../../entitlements/flow-cap.js';
import { checkGate } from '../../entitlements/gate.js';
import type { Flow } from '../../library/flow.js';
import { sharingMessages as words } from '../../messages/en/sharing.js';
import type { DecisionContext } from '../../sync/decision.js';
import { reject, rejectIf } from '../../sync/op.js';
import type { FlowSnapshot } from './shared-flow.js';
import { sharingRefusal } from './sharing-refusal.js';
import { SNAPSHOT_BYTES, takeSnapshot } from './take-snapshot.js';

export interface ShareAttempt {
  readonly flowId: string;
  readonly emailVerified: boolean;
  /** Sending a flow makes no link, so it is not counted against them. */
  readonly asLink: boolean;
}

export function rejectTooLarge(path: string): never {
  reject('ENTITY_TOO_LARGE', words.tooLarge({ max: SNAPSHOT_BYTES / 1024 }), path);
}

/** What a link and a send both need: a flow of the user's own that can be saved again, and the gate. */
export function admitShare(
  context: DecisionContext,
  { flowId, emailVerified, asLink }: ShareAttempt,
): FlowSnapshot {
  const { state, values } = context;
  const path = 'payload.flowId';
  const flow = state.entity({ entityType: 'flow', entityId: flowId });
  if (!flow?.data) reject('REFERENCE_MISSING', words.noSuchFlow(), path);
  if (flow.source) reject('SHARE_READ_ONLY', words.notYours(), path);

  const plan = snapshotOf(context);
  const readOnly = writableFlows(context, plan)?.includes(flowId) === false;
  const attempt = asLink
    ? ({ action: 'shareFlow', activeLinks: state.liveCount('shareLink') } as const)
    : ({ action: 'sendFlow' } as const);
  const { reasonCode } = checkGate(plan, { ...attempt, emailVerified, readOnly }, values);
  rejectIf(sharingRefusal(reasonCode, 'shareLink', values));
  return takeSnapshot(state, flow.data as Flow) ?? rejectTooLarge(path);
}
