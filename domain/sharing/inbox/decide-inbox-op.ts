import type { JsonObject } from '../../json/json-value.js';
import { fieldMessages } from '../../messages/en/field.js';
import { sharingMessages as words } from '../../messages/en/sharing.js';
import type { Action } from '../../sync/action.js';
import { refOf, type Decision, type DecisionContext, type Write } from '../../sync/decision.js';
import { formatTime } from '../../sync/field-schemas.js';
import { reject, type Op } from '../../sync/op.js';
import { rejectTooLarge } from '../links/admit-share.js';
import { actionOf } from '../links/read-payload.js';
import { decideSend } from './decide-send.js';
import { INBOX_OP, inboxItemType, type InboxItem } from './inbox-item.js';
import { receiveItem } from './receive-item.js';
import { saveSnapshot } from './save-item.js';
import { rejectUnreadable, type InboxFacts } from './senders.js';

function decide(context: DecisionContext, op: Op): Decision {
  const action = actionOf(op, ['accept', 'send', 'read', 'save', 'dismiss']);
  const facts: InboxFacts = context.facts?.get(op) ?? {};
  if (action === 'send') return decideSend(context, op, facts);
  const writes = action === 'accept' ? [accept(context, op, facts)] : change(context, op, action);
  return { writes, outcome: { status: 'applied' }, detail: { action } };
}

function accept(context: DecisionContext, op: Op, { shared, other }: InboxFacts): Write {
  const path = 'payload.token';
  if (typeof op.payload.token !== 'string') {
    reject('INVALID_OP', fieldMessages.string({ path }), path);
  }
  if (context.state.entity(op)) reject('INVALID_OP', words.idTaken(), 'entityId');
  if (shared === 'unreadable') rejectUnreadable(path);
  if (shared === undefined || other === undefined) reject('LINK_NOT_FOUND', words.deadLink(), path);
  if (shared === 'tooLarge') rejectTooLarge(path);
  return receiveItem(context, op.entityId, { ...shared, via: 'link', senderKey: other.senderKey });
}

/** Each is harmless when another device has done it first. */
function change(context: DecisionContext, op: Op, action: 'read' | 'save' | 'dismiss'): Write[] {
  const { state, now } = context;
  const held = state.entity(op) ?? reject('ENTITY_NOT_FOUND', words.noSuchItem(), 'entityId');
  const item = held.data as InboxItem | null;
  if (item === null) {
    return action === 'save' ? reject('ENTITY_DELETED', words.dismissed(), 'entityId') : [];
  }
  const write = (data: JsonObject | null): Write => ({ ...refOf(op), data });
  const read = { ...held.data, readAt: item.readAt ?? formatTime(now) };
  if (action === 'dismiss') return [write(null)];
  if (action === 'read') return item.readAt ? [] : [write(read)];

  const saved =
    item.savedFlowId && state.entity({ entityType: 'flow', entityId: item.savedFlowId });
  if (saved && saved.data) return [];
  const savedFlowId = context.newId();
  return [...saveSnapshot(context, savedFlowId, item), write({ ...read, savedFlowId })];
}

export const inboxAction: Action = { opType: INBOX_OP, entityType: inboxItemType.name, decide };
