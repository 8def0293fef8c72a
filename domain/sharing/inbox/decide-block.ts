import { sharingMessages as words } from '../../messages/en/sharing.js';
import type { Action } from '../../sync/action.js';
import { refOf, versionData } from '../../sync/decision.js';
import type { Decision, DecisionContext, Write } from '../../sync/decision.js';
import { formatTime } from '../../sync/field-schemas.js';
import { opError, reject, rejectIf, type Op } from '../../sync/op.js';
import { actionOf, idField } from '../links/read-payload.js';
import { blockedSenderType } from './blocked-sender.js';
import { INBOX_OP, inboxItemType, type InboxItem } from './inbox-item.js';
import { handleField, isBlocked, otherUser } from './senders.js';

const BLOCK_CAP = 1_000;

type Sender = { senderKey: string; displayName: string | null; handle?: string };

function decide(context: DecisionContext, op: Op): Decision {
  const action = actionOf(op, ['block', 'unblock']);
  const undone = context.state.entity(op)?.data ? [{ ...refOf(op), data: null }] : [];
  const writes = action === 'block' ? block(context, op) : undone;
  return { writes, outcome: { status: 'applied' }, detail: { action } };
}

function block(context: DecisionContext, op: Op): Write[] {
  const { state, now } = context;
  const sender = op.payload.handle === undefined ? ofItem(context, op) : ofHandle(context, op);
  if (isBlocked(state, sender.senderKey)) return [];
  if (state.entity(op)) reject('INVALID_OP', words.idTaken(), 'entityId');
  if (state.liveCount(op.entityType) >= BLOCK_CAP) {
    rejectIf(opError('SOFT_CAP_REACHED', words.blockCap({ cap: BLOCK_CAP }), { gate: 'softCap' }));
  }
  return [{ ...refOf(op), data: { ...sender, blockedAt: formatTime(now) } }];
}

/** A dismissed item still names its sender, since people dismiss first and block next. */
function ofItem({ state }: DecisionContext, op: Op): Sender {
  const held = state.entity({ entityType: inboxItemType.name, entityId: idField(op, 'itemId') });
  const data = held && (held.data ?? versionData(state, held, held.revision - 1));
  if (!data) reject('REFERENCE_MISSING', words.noSuchItem(), 'payload.itemId');
  const { senderKey, sender } = data as InboxItem;
  return { senderKey, displayName: sender.displayName };
}

function ofHandle({ userId, facts }: DecisionContext, op: Op): Sender {
  const handle = handleField(op, 'handle');
  const { senderKey } = otherUser(userId, facts?.get(op) ?? {}, 'payload.handle');
  // Guessing a handle must not reveal a name.
  return { senderKey, displayName: null, handle };
}

export const blockAction: Action = { opType: INBOX_OP, entityType: blockedSenderType.name, decide };
