import { randomUUID } from 'node:crypto';
import { newFlow, remove } from '../../test/support/ops.js';
import { Drill, drill, iso, recover } from '../../test/support/practice-ops.js';
import { PureUser } from '../../test/support/pure-user.js';
import { onItem, receive } from '../../test/support/sharing-ops.js';
import { snapshotOf } from '../entitlements/flow-cap.js';

const HOUR = 3_600_000;
const APRIL = Date.parse('2030-04-01T00:00:00Z');
const OFFLINE = { offline: true };

const flow = newFlow();
let user: PureUser;
beforeEach(() => void (user = new PureUser().given(flow)));

const credits = (of = user) => snapshotOf(of).practiceCredits;
const start = (fields = {}, at = user.now) => user.send(drill(flow, at, fields).op());

/** Runs finished sessions, and gives their summaries. */
function practise(count: number, fields = {}, at = user.now) {
  return Array.from({ length: count }, () => {
    const session = drill(flow, at, fields).set().end();
    return user.given(session.op()).data(session);
  });
}

describe('a Free user', () => {
  it('with two credits spends one to start, in the same event', () => {
    practise(1);
    expect(credits()).toBe(2);

    expect(start().status).toBe('applied');

    expect(credits()).toBe(1);
    expect(user.lastEvent.changes).toMatchObject([
      { entityType: 'practiceSession', data: { creditMonth: '2030-03', overdrawn: false } },
      { entityType: 'entitlement', data: { credits: { month: '2030-03', spent: 2 } } },
    ]);
  });

  it('pays once for a session, whatever is resent or added', () => {
    const session = drill(flow, user.now);
    const first = session.op();
    user.given(first, first, session.set().op(), session.end().op());

    const again = user.send({ ...first, opId: randomUUID() });

    expect(again.error.code).toBe('SESSION_ALREADY_STARTED');
    expect(credits()).toBe(2);
  });

  it('gets a replay for a start that is resent in another letter case and offset', () => {
    const first = drill(flow, user.now).op();
    const [entry] = first.payload.entries;
    const respelled = {
      ...entry,
      flowId: entry.flowId.toUpperCase(),
      at: '2030-03-01T13:00:00+01:00',
    };

    const again = user.given(first).send({ ...first, payload: { entries: [respelled] } });

    expect(again).toMatchObject({ status: 'applied', replayed: true });
  });

  it('meets the paywall on the fourth start, until the month ends in UTC', () => {
    practise(3);
    user.now = APRIL - 1;
    expect(start().error).toMatchObject({ code: 'NO_PRACTICE_CREDITS', gate: 'paywall' });

    user.now = APRIL;

    expect(credits()).toBe(3);
    expect(start().status).toBe('applied');
  });

  it('saves no credits up, and gets none back from a plan that comes and goes', () => {
    practise(1);
    user.now = Date.parse('2031-01-15T00:00:00Z');
    expect(credits()).toBe(3);

    practise(2);
    user.grant('pro').grant('free');

    expect(credits()).toBe(1);
  });

  it.each([{}, OFFLINE])('is told to save an inbox item or a demo flow first: %j', (fields) => {
    const [received, demo] = [receive(user), newFlow()];
    user.catalog.add(`flow/${demo.entityId}`);
    const starts = [{ inboxItemId: received.entityId }, { flowId: demo.entityId }].map((source) =>
      new Drill(user.now, { ...source, ...fields }).op(),
    );

    const gate = { error: { code: 'SAVE_TO_PRACTICE', gate: 'paywall' } };
    expect(user.push(starts)).toMatchObject([gate, gate]);
    expect(credits()).toBe(3);
    expect(user.grant('pro').push(starts)).toMatchObject([{ revision: 1 }, { revision: 1 }]);
  });

  it('cannot spend a credit on a flow that another user shares', () => {
    const shared = newFlow();
    Object.assign(user.given(shared).state.entity(shared), { source: { userId: randomUUID() } });

    expect(start({ flowId: shared.entityId }).error.code).toBe('SAVE_TO_PRACTICE');
  });

  it.each([{}, OFFLINE])('cannot practise a read-only flow: %j', (fields) => {
    const third = newFlow();
    user.grant('pro').given(newFlow(), third).grant('free');
    const starting = drill(third, user.now, fields).op();

    expect(user.send(starting).error).toMatchObject({ code: 'FLOW_READ_ONLY', gate: 'cap' });
    expect(user.given(remove(flow, 1)).send(starting).status).toBe('applied');
  });
});

describe('a paid plan', () => {
  it.each(['trial', 'pro'])('of %s meets no gate and spends nothing', (plan) => {
    user.grant(plan);

    expect(practise(5).filter((session) => 'creditMonth' in session)).toEqual([]);
    expect(credits(user.grant('free'))).toBe(3);
  });

  it('keeps a session of an inbox item that another device dismissed meanwhile', () => {
    const received = receive(user);
    user.grant('pro').given(onItem(received, 'dismiss'));

    const result = start({ flowId: undefined, inboxItemId: received.entityId, ...OFFLINE });

    expect(result.status).toBe('applied');
  });

  it('still needs the inbox item to be there', () => {
    const received = receive(user);
    user.grant('pro').given(onItem(received, 'dismiss'));

    const { error } = start({ flowId: undefined, inboxItemId: received.entityId });

    expect(error).toMatchObject({
      code: 'REFERENCE_MISSING',
      path: expect.stringMatching(/inbox/),
    });
  });

  it('that lapses during a session lets it finish, and gates the next', () => {
    practise(3);
    const session = drill(flow, user.now);
    user.grant('trial', user.now + HOUR).given(session.op());
    user.now += 2 * HOUR;

    expect(user.send(session.set().end().op()).status).toBe('applied');
    expect(start().error.code).toBe('NO_PRACTICE_CREDITS');
  });

  it('covers a session begun offline within its 72 hours of grace, however late it arrives', () => {
    const until = user.now;
    const subscription = { store: 'appStore', environment: 'sandbox', plan: 'pro', renewal: 'on' };
    user.subscribe({ subscription: { ...subscription, until: iso(until) }, asOf: until });
    user.now += 200 * HOUR;

    practise(1, OFFLINE, until + 71 * HOUR);
    expect(credits()).toBe(3);
    practise(1, OFFLINE, until + 72 * HOUR);
    expect(credits()).toBe(2);
    practise(1, {}, until);
    expect(credits()).toBe(1);
  });
});

describe('a session begun offline, with no credit left', () => {
  it("is kept as overdrawn, and takes one of the next month's", () => {
    const sessions = practise(4, OFFLINE);

    expect(sessions.map(({ overdrawn }) => overdrawn)).toEqual([false, false, false, true]);
    expect(sessions[3].counted).toBe(true);
    user.now = APRIL;
    expect(credits()).toBe(2);
  });

  it('is kept but neither counted nor charged past three owed', () => {
    const [sixth, seventh] = practise(7, OFFLINE).slice(5);

    expect([sixth, seventh]).toMatchObject([
      { overdrawn: true, counted: true },
      { overdrawn: true, counted: false, setsCompleted: 1 },
    ]);
    user.now = APRIL;
    expect(credits()).toBe(0);
    user.now = Date.parse('2030-05-01T00:00:00Z');
    expect(credits()).toBe(3);
  });
});

describe('a session that a restore lost', () => {
  const restored = () => Object.assign(new PureUser().given(flow), { now: user.now });
  const back = (data) => recover({ entityId: randomUUID() }, data);

  it('comes back as it was and pays once, whichever device sends it', () => {
    const [lost] = practise(1);
    const recovery = back(lost);

    const server = restored().given(recovery, { ...recovery, opId: randomUUID() });

    expect(server.data(recovery)).toEqual(lost);
    expect(server.lastEvent.changes).toEqual([]);
    expect(credits(server)).toBe(2);
  });

  it('pays in the month that paid before, with the same overdraft', () => {
    const lost = practise(4, OFFLINE);
    user.now = APRIL;
    lost.push(...practise(1));
    const recoveries = lost.map(back);

    const server = restored().given(...recoveries);

    expect(recoveries.map((recovery) => server.data(recovery))).toEqual(lost);
    expect([credits(server), credits()]).toEqual([1, 1]);
  });

  it('completes the part that the backup held, and does not pay again', () => {
    const session = drill(flow, user.now).set(0);
    const begun = session.op();
    const early = user.given(begun).data(session);
    const whole = user.given(session.set(1).end().op()).data(session);

    const server = restored().given(begun, recover(session, whole), recover(session, early));

    expect(server.data(session)).toEqual(whole);
    expect(credits(server)).toBe(2);
  });

  it('takes its remaining entries if it was still running', () => {
    const session = drill(flow, user.now).set(0);
    const running = user.given(session.op()).data(session);

    const server = restored().given(recover(session, running), session.set(1).end().op());

    expect(server.data(session)).toMatchObject({ status: 'completed', setsCompleted: 2 });
  });

  it('does not replace a session that ended otherwise, or lift what was decided of it', () => {
    practise(6, OFFLINE);
    const session = drill(flow, user.now, OFFLINE);
    user.given(session.op(), recover(session, session.set(0).end().summary()));
    expect(user.data(session)).toMatchObject({ status: 'completed', counted: false });

    const other = drill(flow, user.now, OFFLINE).set(0).set(1).end().summary();

    expect(user.send(recover(session, other)).error.code).toBe('REVISION_MISMATCH');
  });

  it('is no way round the credits, whatever it claims to have paid', () => {
    const claim = (creditMonth) =>
      user.send(back({ ...drill(flow, user.now).set().end().summary(), creditMonth }));

    const results = [undefined, '2029-01', '2029-06', '2031-01', 'x', '2030-02', '2030-03'].map(
      claim,
    );

    expect(results.map(({ error }) => error?.code).filter(Boolean)).toEqual([
      'NO_PRACTICE_CREDITS',
    ]);
    user.now = APRIL;
    expect(credits()).toBe(0);
  });

  it('is no way round the inbox gate or a read-only flow', () => {
    const third = newFlow();
    user.grant('pro').given(newFlow(), third).grant('free');
    const sources = [{ inboxItemId: randomUUID() }, { flowId: third.entityId }];

    const results = user.push(sources.map((s) => back(new Drill(user.now, s).end().summary())));

    expect(results.map(({ error }) => error.code)).toEqual(['SAVE_TO_PRACTICE', 'FLOW_READ_ONLY']);
  });

  it.each([
    ['actualMs', { actualMs: 1 }],
    ['setsCompleted', { setsCompleted: 9 }],
    ['day', { day: '2030-02-27' }],
    ['timeZone', { timeZone: 'Mars/Olympus' }],
    ['endedAt', { endedAt: undefined }],
    ['restMs', { restMs: 5 }],
    ['status', { status: 'won' }],
  ])('is refused if its %s cannot be right', (field, wrong) => {
    const { error } = user.send(back({ ...practise(1)[0], ...wrong }));

    expect(error).toMatchObject({ code: 'INVALID_OP', path: `payload.data.${field}` });
  });

  it('is refused as a deletion, and from the future', () => {
    const future = drill(flow, user.now + HOUR)
      .end()
      .summary();

    const results = user.push([back(null), back(future)]);

    expect(results.map(({ error }) => error.path)).toEqual([
      'payload.data',
      'payload.data.startedAt',
    ]);
  });
});
