import { randomUUID } from 'node:crypto';
import fc from 'fast-check';
import { create, newFlow, op, remove } from '../../test/support/ops.js';
import { drill, iso, item } from '../../test/support/practice-ops.js';
import { PureUser } from '../../test/support/pure-user.js';

const DAY = 86_400;
const flow = newFlow();
let user: PureUser;
beforeEach(() => void (user = new PureUser().grant('pro').given(flow)));

const begin = (start = {}, at = user.now) => drill(flow, at, start);
const stored = (session) => user.given(session.op()).data(session);
const appending = (entries) => ({ ...begin().op(), payload: { entries } });

describe("a session's summary", () => {
  it('has the pause in its actual duration', () => {
    const session = begin().set(0).rest().wait(30).set(1, { status: 'autoCompleted' }).end();

    expect(stored(session)).toMatchObject({
      ...{ status: 'completed', setsCompleted: 2, endedAt: iso(user.now + 180_000) },
      ...{ workMs: 120_000, restMs: 30_000, pausedMs: 30_000, actualMs: 180_000 },
    });
    expect(user.lastEvent.detail).toEqual({ entries: session.entries });
  });

  it('has the time of a set that was skipped or ended early, and keeps what an interruption left', () => {
    const session = begin({ items: [item(), item({ path: ['c'] })] })
      .set(0, { status: 'skipped', elapsedSeconds: 4.25 })
      .set(0, { item: 1, elapsedSeconds: 20 })
      .end('interrupted');

    expect(stored(session)).toMatchObject({
      ...{ status: 'interrupted', setsCompleted: 1, setsSkipped: 1, workMs: 24_250 },
      items: [
        { setsCompleted: 0, setsSkipped: 1, workMs: 4_250 },
        { setsCompleted: 1, setsSkipped: 0, workMs: 20_000 },
      ],
    });
  });

  it('does not grow with the entries, and neither does an event', () => {
    const session = begin();
    const sizes = Array.from({ length: 300 }, (_, set) => {
      user.given(session.set(set).op());
      return JSON.stringify(user.lastEvent).length;
    });

    expect(user.data(session).setsCompleted).toBe(300);
    expect(sizes.at(-1) - sizes[1]).toBeLessThan(30);
  });

  it('is the same however the entries are split, and always adds up', () => {
    const step = fc.record({
      kind: fc.constantFrom('set', 'rest'),
      elapsedMs: fc.integer({ min: 0, max: 30_000 }),
      wait: fc.oneof(fc.nat(600), fc.integer({ min: -400 * DAY, max: 400 * DAY })),
      send: fc.boolean(),
    });
    const property = fc.property(fc.array(step), (steps) => {
      const session = begin();
      let sets = 0;
      for (const { kind, elapsedMs, wait, send } of steps) {
        const fields = { elapsedSeconds: elapsedMs / 1000 };
        if (kind === 'set') session.wait(wait).set(sets++, fields);
        else session.wait(wait).rest(fields);
        if (send) user.given(session.op());
      }
      const summary = stored(session.end());

      expect(summary).toEqual(session.summary());
      expect(summary.workMs + summary.restMs).toBe(steps.reduce((ms, s) => ms + s.elapsedMs, 0));
      expect(summary.actualMs).toBe(summary.workMs + summary.restMs + summary.pausedMs);
      expect(Date.parse(summary.endedAt) - Date.parse(summary.startedAt)).toBe(summary.actualMs);
    });
    fc.assert(property, { seed: 7, numRuns: 60 });
  });

  it('reads upper-case ids, offsets and nulls as an iOS app writes them', () => {
    const start = { flowId: flow.entityId.toUpperCase(), inboxItemId: null, offline: null };
    const session = begin({ ...start, at: '2030-03-01T17:45:00+05:45' });

    expect(stored(session)).toMatchObject({ flowId: flow.entityId, startedAt: iso(user.now) });
  });
});

describe("a device's clock", () => {
  it.each([-3_600, -20 * 365 * DAY, 2 * DAY])('that jumps by %d s costs no work', (jump) => {
    const session = begin().set(0).wait(jump).rest().wait(10).set(1).end();

    expect(stored(session)).toMatchObject({
      ...{ workMs: 120_000, restMs: 30_000, pausedMs: 10_000, actualMs: 160_000 },
      clockJumped: true,
    });
  });

  it.each(['2031-01-01T00:00Z', '1970-01-01T00:10Z', '0000-01-01T00:00Z'])(
    'that says %s starts the session on arrival',
    (at) => {
      expect(stored(drill(flow, at).set().end())).toMatchObject({
        ...{ startedAt: iso(user.now), day: '2030-03-01' },
        ...{ actualMs: 60_000, clockJumped: false },
      });
    },
  );

  it("that is days behind is corrected by the push's own time", () => {
    const session = begin({ offline: true }, user.now - 3 * DAY * 1000 - 60_000);
    user.push([session.op()], { clockSkew: 3 * DAY * 1000 });

    expect(user.data(session).startedAt).toBe(iso(user.now - 60_000));
  });
});

describe("a session's day", () => {
  it("is by the start's zone, or else the zone in the settings, or else UTC", () => {
    const dayOf = (start = {}) => stored(drill(flow, '2030-02-28T20:00Z', start)).day;
    expect(dayOf()).toBe('2030-02-28');

    user.given(create('settings', { timeZone: 'Asia/Kathmandu' }, user.userId));

    expect(dayOf()).toBe('2030-03-01');
    expect(dayOf({ timeZone: 'Mars/Olympus' })).toBe('2030-03-01');
    expect(dayOf({ timeZone: 'America/New_York' })).toBe('2030-02-28');
  });
});

describe('an impossible entry', () => {
  const two = { items: [item(), item()] };
  const longPath = Array.from({ length: 1_000 }, () => 'n'.repeat(40));

  it.each([
    ['SESSION_NOT_STARTED', '[0].kind', () => begin().set().entries.slice(1)],
    ['SESSION_ALREADY_STARTED', '[1].kind', () => [...begin().entries, ...begin().entries]],
    ['SESSION_ENDED', '[2].kind', () => begin().end().set().entries],
    ['SESSION_ENDED', '[2].kind', () => begin().end().end().entries],
    ['IMPOSSIBLE_ENTRY', '[1].item', () => begin().set(0, { item: 1 }).entries],
    ['IMPOSSIBLE_ENTRY', '[2].item', () => begin(two).set(0, { item: 1 }).set(1).entries],
    ['IMPOSSIBLE_ENTRY', '[2].set', () => begin().set(0).set(0).entries],
    ['IMPOSSIBLE_ENTRY', '[2].set', () => begin().set(0).set(7).entries],
    ['IMPOSSIBLE_ENTRY', '[1].elapsedSeconds', () => begin().rest({ elapsedSeconds: 32 }).entries],
    ['INVALID_OP', '[1].elapsedSeconds', () => begin().set(0, { elapsedSeconds: -1 }).entries],
    ['INVALID_OP', '[1].kind', () => [...begin().entries, { kind: 'nap' }]],
    ['INVALID_OP', '[0].at', () => begin({ at: 'noon' }).entries],
    ['INVALID_OP', '[0].items', () => begin({ items: [] }).entries],
    ['INVALID_OP', '[0].flowId', () => begin({ flowId: undefined }).entries],
    ['INVALID_OP', '[0].flowId', () => begin({ inboxItemId: randomUUID() }).entries],
    ['INVALID_OP', '', () => []],
    ['INVALID_OP', '', () => 'none'],
    [
      'ENTITY_TOO_LARGE',
      '[0].items',
      () => begin({ items: [1, 2].map(() => item({ path: longPath })) }).entries,
    ],
    ['REFERENCE_MISSING', '[0].flowId', () => begin({ flowId: randomUUID() }).entries],
  ])('is %s at entries%s, and nothing of its op is kept', (code, path, entries) => {
    const refused = appending(entries());

    expect(user.send(refused).error).toMatchObject({ code, path: `payload.entries${path}` });
    expect(user.data(refused)).toBeUndefined();
  });

  it('is one past the limit of a session, which can still end', () => {
    const session = begin();
    for (let entries = 1; entries < 9_999; entries++) {
      session.rest();
      if (entries % 500 === 0) user.given(session.op());
    }
    user.given(session.op());

    expect(user.send(session.rest().op()).error.code).toBe('ENTITY_TOO_LARGE');
    expect(stored(session.end()).status).toBe('completed');
  });
});

describe('a session', () => {
  it('of a deleted flow is kept only if it began offline', () => {
    user.given(remove(flow, 1));

    expect(user.send(begin().op()).error.code).toBe('ENTITY_DELETED');
    expect(user.send(begin({ offline: true }).op()).status).toBe('applied');
  });

  it.each(['UPSERT', 'DELETE', 'REVERT'])('takes no %s', (opType) => {
    expect(user.send(op(opType, begin())).error.code).toBe('UNSUPPORTED_OP');
  });
});
