import { randomUUID } from 'node:crypto';
import { op, type Ref } from './ops.js';
import type { PureUser } from './pure-user.js';

const fresh = (entityType: string) => ({ entityType, entityId: randomUUID() as string });
const inboxOp = (ref: Ref, payload: object) => op('INBOX_OP', ref, { payload });

export const newLink = (flow: Ref) =>
  op('LINK_OP', fresh('shareLink'), { payload: { action: 'create', flowId: flow.entityId } });

export const revoke = (link: Ref) => op('LINK_OP', link, { payload: { action: 'revoke' } });

export const accept = (token: unknown) => inboxOp(fresh('inboxItem'), { action: 'accept', token });

export const sendTo = (toHandle: unknown, flow: Ref) =>
  inboxOp(fresh('inboxItem'), { action: 'send', flowId: flow.entityId, toHandle });

export const onItem = (item: Ref, action: string) => inboxOp(item, { action });

export const block = (sender: object) =>
  inboxOp(fresh('blockedSender'), { action: 'block', ...sender });

export const unblock = (blocked: Ref) => inboxOp(blocked, { action: 'unblock' });

export const SENDER_KEY = '00000000-0000-4000-8000-000000000001';

export const SNAPSHOT = {
  flow: { name: 'Counters', nodes: [{ id: 'n1', moveId: 'm1' }], edges: [] },
  moves: [{ id: 'm1', name: 'Jab', notes: 'Chin down, 顎を引く' }],
};

/** Has a user accept a link to this snapshot. Gives the item, with the op's result. */
export function receive(user: PureUser, snapshot: object = SNAPSHOT) {
  const shared = { ...snapshot, sender: { displayName: 'Coach' } };
  const accepted = accept('a token');
  const { factsFor } = user;
  user.factsFor = () => ({ shared, other: { senderKey: SENDER_KEY } });
  const result = user.send(accepted);
  user.factsFor = factsFor;
  return { ...accepted, result };
}
