import { randomUUID } from 'node:crypto';
import { edit, newFlow, newMove, remove } from '../../../test/support/ops.js';
import { PureUser } from '../../../test/support/pure-user.js';
import { accept, block, onItem, receive, sendTo } from '../../../test/support/sharing-ops.js';
import { SENDER_KEY, SNAPSHOT, unblock } from '../../../test/support/sharing-ops.js';
import { jsonBytes } from '../../library/outline/outline-limits.js';
import { SNAPSHOT_BYTES } from '../links/take-snapshot.js';
import { SENT_FLOWS_KEPT } from './decide-send.js';
import { decideReport, parcelOf } from './delivery.js';
import { senderKeyOf } from './senders.js';

let user: PureUser;

const count = (type) => user.state.liveCount(type);
const savedFlow = (item) => ({
  entityType: 'flow',
  entityId: user.data(item)!.savedFlowId as string,
});
const movesOf = (item) =>
  (user.data(savedFlow(item))!.nodes as { moveId: string }[]).map(({ moveId }) => ({
    entityType: 'move',
    entityId: moveId,
  }));

beforeEach(() => void (user = new PureUser()));

describe('an inbox', () => {
  it('blocks an eleventh import on Free, and says to clear one or upgrade', () => {
    const [first] = Array.from({ length: 10 }, () => receive(user));

    expect(receive(user).result.error).toMatchObject({
      code: 'INBOX_FULL',
      gate: 'cap',
      message: 'The Free inbox holds 10 imports. Dismiss one, or upgrade.',
    });
    expect(receive(user.given(onItem(first, 'dismiss'))).result.status).toBe('applied');
    expect(receive(user.grant('trial')).result.status).toBe('applied');
  });

  it('keeps the time at which an item was first read', () => {
    const item = receive(user);
    user.given(onItem(item, 'read')).now += 1000;

    user.given(onItem(item, 'read'));

    expect(user.data(item)?.readAt).toBe('2030-03-01T12:00:00.000Z');
  });

  it('lets two devices dismiss one item, but not save it afterwards', () => {
    const item = receive(user);

    user.given(onItem(item, 'dismiss'), onItem(item, 'dismiss'), onItem(item, 'read'));

    expect(user.send(onItem(item, 'save')).error.code).toBe('ENTITY_DELETED');
  });

  it.each([
    [accept('unknown'), 'LINK_NOT_FOUND payload.token'],
    [accept(7), 'INVALID_OP payload.token'],
    [onItem(accept(''), 'save'), 'ENTITY_NOT_FOUND entityId'],
    [onItem(accept(''), 'shred'), 'INVALID_OP payload.action'],
    [sendTo('a b', newFlow()), 'INVALID_OP payload.toHandle'],
    [block({}), 'INVALID_OP payload.itemId'],
    [block({ handle: 'nobody' }), 'USER_NOT_FOUND payload.handle'],
  ])('names what is wrong with an op: %#', (op, expected) => {
    const { code, path } = user.send(op).error;

    expect(`${code} ${path}`).toBe(expected);
  });

  it('takes nothing from a blocked sender, even one blocked by a dismissed item', () => {
    const item = receive(user);
    const blocked = block({ itemId: item.entityId });
    user.given(onItem(item, 'dismiss'), blocked, block({ itemId: item.entityId }));

    expect(receive(user).result.error.code).toBe('SENDER_BLOCKED');
    expect(receive(user.given(unblock(blocked))).result.status).toBe('applied');
  });
});

describe('saving an item', () => {
  it('copies the flow and its moves in one event', () => {
    const item = receive(user);

    user.given(onItem(item, 'save'));

    const types = user.lastEvent.changes.map(({ entityType }) => entityType);
    expect(types).toEqual(['move', 'flow', 'inboxItem']);
    expect(user.data(movesOf(item)[0])).toEqual({ name: 'Jab', notes: SNAPSHOT.moves[0].notes });
  });

  it("uses the moves of an earlier save again, with the user's edits", () => {
    const [first, second] = [receive(user), receive(user)];
    user.given(onItem(first, 'save'), onItem(first, 'save'));
    user.given(edit(movesOf(first)[0], 1, { name: 'My jab' }), onItem(second, 'save'));

    expect([count('flow'), count('move')]).toEqual([2, 1]);
    expect(user.data(movesOf(second)[0])?.name).toBe('My jab');
  });

  it('makes a new copy once the first and its moves are deleted', () => {
    const item = receive(user);
    user.given(onItem(item, 'save'));
    const [move] = movesOf(item);

    user.given(remove(savedFlow(item), 1), remove(move, 1), onItem(item, 'save'));

    expect([count('flow'), count('move')]).toEqual([1, 1]);
  });

  it('does not copy a default move', () => {
    const catalogId = randomUUID();
    user.catalog.add(`move/${catalogId}`);
    const item = receive(user, { ...SNAPSHOT, moves: [{ id: 'm1', name: 'Jab', catalogId }] });

    user.given(onItem(item, 'save'));

    expect([movesOf(item)[0].entityId, count('move')]).toEqual([catalogId, 0]);
  });

  it('copies nothing past the cap on flows or on moves', () => {
    const item = receive(user.given(newFlow(), newFlow(), newMove()));
    expect(user.send(onItem(item, 'save')).error.code).toBe('FLOW_CAP_REACHED');

    user.grant('pro').values = { ...user.values, moveSoftCap: 1 };

    expect(user.send(onItem(item, 'save')).error.code).toBe('SOFT_CAP_REACHED');
  });

  it('fits one event for the largest item that an inbox takes', () => {
    const moves = Array.from({ length: 1000 }, (_, at) => ({ id: `m${at}`, name: `${at}` }));
    const nodes = moves.map(({ id }) => ({ id, moveId: id }));
    const sized = (more) => ({
      flow: { name: 'Long', nodes, edges: [] },
      moves: [{ ...moves[0], notes: 'x'.repeat(more) }, ...moves.slice(1)],
    });
    const room = SNAPSHOT_BYTES - jsonBytes(sized(0));

    expect(receive(user, sized(room + 1)).result.error.code).toBe('ENTITY_TOO_LARGE');
    expect(user.send(onItem(receive(user, sized(room)), 'save')).status).toBe('applied');
  });
});

describe('sending a flow', () => {
  const flow = newFlow();
  const other = { senderKey: SENDER_KEY, address: 'somewhere' };
  beforeEach(() => {
    user.given(flow).factsFor = () => ({ emailVerified: true, other });
  });

  it('takes no place in the sender’s own inbox, and reads a handle as people type it', () => {
    const sent = sendTo(' @Student_1 ', flow);

    user.given(sent);

    expect(count('inboxItem')).toBe(0);
    expect(user.data({ ...sent, entityType: 'sentFlow' })).toMatchObject({
      toHandle: 'student_1',
      status: 'pending',
    });
  });

  it('needs a verified email, and someone else to send to', () => {
    const self = { ...other, senderKey: senderKeyOf(user.userId, user.userId) };
    const refusal = (facts) => {
      user.factsFor = () => facts;
      return user.send(sendTo('student', flow)).error.code;
    };

    expect(refusal({ emailVerified: false })).toBe('EMAIL_NOT_VERIFIED');
    expect(refusal({ emailVerified: true })).toBe('USER_NOT_FOUND');
    expect(refusal({ emailVerified: true, other: self })).toBe('INVALID_OP');
  });

  it('has a cap for each day', () => {
    user.values = { ...user.values, dailySendSoftCap: 2 };
    user.given(sendTo('student', flow), sendTo('student', flow));
    expect(user.send(sendTo('student', flow)).error.code).toBe('SOFT_CAP_REACHED');

    user.now += 86_400_000;

    expect(user.send(sendTo('student', flow)).status).toBe('applied');
  });

  it('forgets the oldest sends, but none that awaits its delivery', () => {
    user.values = { ...user.values, dailySendSoftCap: Infinity };
    const parcel = parcelOf(user.given(sendTo('student', flow)).lastEvent)!;
    user['store'](decideReport(user['context'](0), parcel, 'delivered').events);
    user.given(...Array.from({ length: SENT_FLOWS_KEPT - 1 }, () => sendTo('student', flow)));
    user.now += 86_400_000;

    user.given(sendTo('student', flow), sendTo('student', flow));

    expect(user.data({ entityType: 'sentFlow', entityId: parcel.sentId })).toBeNull();
    expect(count('sentFlow')).toBe(SENT_FLOWS_KEPT + 1);
  });
});
