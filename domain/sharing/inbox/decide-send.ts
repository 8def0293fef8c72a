import { sharingMessages as words } from '../../messages/en/sharing.js';
import type { Decision, DecisionContext, Write } from '../../sync/decision.js';
import { formatTime } from '../../sync/field-schemas.js';
import { opError, reject, rejectIf, type Op } from '../../sync/op.js';
import { admitShare } from '../links/admit-share.js';
import { idField } from '../links/read-payload.js';
import type { FlowSnapshot } from '../links/shared-flow.js';
import { handleField, otherUser, type InboxFacts } from './senders.js';
import { sentFlowType, sentOnTag, type SentFlow } from './sent-flow.js';

export const SENT_FLOWS_KEPT = 200;

/** The event's `detail`. It holds the snapshot, so an edit made before the delivery stays out. */
export type SendDetail = { action: 'send'; address: string; snapshot: FlowSnapshot };

export function decideSend(context: DecisionContext, op: Op, facts: InboxFacts): Decision {
  const { state, values, userId } = context;
  const [flowId, toHandle] = [idField(op, 'flowId'), handleField(op, 'toHandle')];
  const ref = { entityType: sentFlowType.name, entityId: op.entityId };
  if (state.entity(ref)) reject('INVALID_OP', words.idTaken(), 'entityId');
  const emailVerified = facts.emailVerified === true;
  const snapshot = admitShare(context, { flowId, emailVerified, asLink: false });
  const { address } = otherUser(userId, facts, 'payload.toHandle');

  const sentAt = formatTime(context.now);
  const cap = values.dailySendSoftCap;
  if (
    state.liveCount(ref.entityType) >= cap &&
    state.tagged(sentOnTag(sentAt), cap).length >= cap
  ) {
    rejectIf(opError('SOFT_CAP_REACHED', words.enoughSent({ cap }), { gate: 'softCap' }));
  }
  const data = { flowId, flowName: snapshot.flow.name, toHandle, sentAt, status: 'pending' };
  const detail: SendDetail = { action: 'send', address, snapshot };
  const writes = [{ ...ref, data }, ...forgetOldest(context, sentAt)];
  return { writes, outcome: { status: 'applied' }, detail };
}

/** Never one that awaits its delivery, or that counts toward today's cap. */
function forgetOldest({ state }: DecisionContext, now: string): Write[] {
  const entityType = sentFlowType.name;
  const surplus = state.liveCount(entityType) + 1 - SENT_FLOWS_KEPT;
  if (surplus <= 0) return [];
  return state.oldest(entityType, Math.min(surplus, 2)).flatMap((entityId) => {
    const sent = state.entity({ entityType, entityId })?.data as SentFlow | undefined;
    const needed = !sent || sent.status === 'pending' || sentOnTag(sent.sentAt) === sentOnTag(now);
    return needed ? [] : { entityType, entityId, data: null };
  });
}
