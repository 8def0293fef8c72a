import { randomUUID } from 'node:crypto';
import fc from 'fast-check';
import { maintenanceOn } from '../../domain/practice/maintenance.js';
import { streakOf } from '../../domain/practice/streak.js';
import { lastPracticedDays, practiceTotals } from '../../domain/practice/totals.js';
import { localDay } from '../../domain/time/zone.js';
import { maintenanceFacts, streakRuns } from '../../projections/history/practice-facts.js';
import {
  lastPractice,
  listSessions,
  sessionDetail,
} from '../../projections/history/session-queries.js';
import { readTotals } from '../../projections/history/totals-queries.js';
import { SCHEMAS } from '../../src/openapi/named-schemas.js';
import { Device, PASSWORD } from '../support/api.js';
import { sharedDeployment, type TestNode } from '../support/deployment.js';
import { create, newFlow, remove, restore } from '../support/ops.js';
import { drill, item, recover } from '../support/practice-ops.js';
import { readModelRows } from '../support/read-model-rows.js';
import { upTo } from '../support/records.js';
import { rowsRead } from '../support/rows-read.js';

const DAY = 86_400_000;

describe('practice', () => {
  const deployment = sharedDeployment();
  const flow = newFlow();
  const flowId = flow.entityId;
  const now = deployment.clock.now();
  const daysAgo = (days: number, start = {}) =>
    drill(flow, now - days * DAY, start)
      .set()
      .end();
  let node: TestNode;

  beforeAll(async () => void (node = await deployment.start()));

  async function given(phone: Device, ...ops) {
    const { results } = await phone.push(ops);
    expect(results.filter(({ error }) => error)).toEqual([]);
    return phone;
  }
  const pro = async (...ops) => given(await node.signUp('pro'), flow, ...ops);

  it('spends exactly three credits on ten starts that race across two nodes', async () => {
    const other = await deployment.start('api');
    const here = await given(await node.signUp(), flow);
    const starts = upTo(10).map(() => drill(flow, now).op());
    const race = (side) =>
      Promise.all(starts.map((op, n) => (n % 2 === side ? here : here.on(other)).send(op)));

    for (const results of await Promise.all([race(0), race(1)])) {
      expect(results.map(({ status, error }) => error?.code ?? status).sort()).toEqual([
        ...Array(7).fill('NO_PRACTICE_CREDITS'),
        ...Array(3).fill('applied'),
      ]);
    }

    const entitlement = await here.entity({ entityType: 'entitlement', entityId: here.userId });
    expect(entitlement.data.credits).toEqual({ month: '2030-03', spent: 3 });
    expect(await here.get('/v1/entitlements')).toMatchObject({ practiceCredits: 0 });
    expect((await here.get('/v1/practice/history')).items).toHaveLength(3);
    await other.stop();
  });

  it("gives a session's timeline, with its text as sent, to its owner alone", async () => {
    const session = drill(flow, now, { items: [item({ title: "\0'\n🥊", path: ['\0', 'ü'] })] });
    const phone = await pro(session.op(), session.set().rest().op());
    await given(phone, session.set(1).end().op());
    const path = `/v1/practice/history/${session.entityId.toUpperCase()}`;

    expect(await phone.get(path)).toEqual({
      ...{ id: session.entityId, revision: 3, ...session.summary() },
      ...{ timeline: session.entries, timelineComplete: true },
    });
    expect((await phone.get('/v1/practice/stats')).paths).toMatchObject([{ path: ['\0', 'ü'] }]);
    expect((await (await node.signUp()).call('GET', path)).status).toBe(404);
  });

  it('counts a recovered session once, and says that its timeline has a gap', async () => {
    const session = drill(flow, now).set();
    const phone = await pro(session.op());
    await phone.get('/v1/practice/stats');

    await given(phone, recover(session, session.set(1).end().summary()));

    expect((await phone.get('/v1/practice/stats')).totals).toMatchObject({
      sessions: 1,
      setsCompleted: 2,
    });
    expect(await phone.get(`/v1/practice/history/${session.entityId}`)).toMatchObject({
      timeline: session.entries.slice(0, 2),
      timelineComplete: false,
    });
  });

  it('lists sessions by their start, in pages, and by flow and time', async () => {
    const second = newFlow();
    const [a, b, c] = [daysAgo(1), daysAgo(2, { flowId: second.entityId }), daysAgo(3)];
    const phone = await pro(second, b.op(), a.op(), c.op());
    const list = (query) => phone.get('/v1/practice/history', query);
    const ids = (...sessions) => sessions.map(({ entityId }) => ({ id: entityId }));

    const first = await list({ limit: 2 });

    expect(first.items).toMatchObject(ids(a, b));
    expect(await list({ cursor: first.next })).toMatchObject({ items: ids(c), next: null });
    expect((await list({ flowId })).items).toMatchObject(ids(a, c));
    expect((await list({ since: b.entries[0].at, until: a.entries[0].at })).items).toMatchObject(
      ids(b),
    );
    expect(await phone.get('/v1/practice/stats', { limit: 1 })).toMatchObject({
      ...{ totals: { sessions: 3 }, flows: [{ flowId }], truncated: true },
    });
    expect(await phone.get('/v1/practice/stats', { flowId: second.entityId })).toMatchObject({
      ...{ flows: [{ sessions: 1 }], paths: [{ flowId: second.entityId }], truncated: false },
    });
  });

  it('ends a page of large sessions at about a mebibyte', async () => {
    const items = [item({ path: upTo(1_000).map(() => 'n'.repeat(60)) })];
    const phone = await pro(...upTo(20).map((n) => daysAgo(n, { items }).op()));

    const first = await phone.get('/v1/practice/history');
    const second = await phone.get('/v1/practice/history', { cursor: first.next });

    expect([first.items.length, second.items.length, second.next]).toEqual([16, 4, null]);
  });

  it('joins two streaks when the day between them arrives late', async () => {
    const phone = await pro(...[5, 4, 2, 1].map((days) => daysAgo(days).op()));
    const streak = async () => (await phone.get('/v1/practice/stats')).streak;
    expect(await streak()).toMatchObject({ current: 2, longest: 2, atRisk: true });

    await given(phone, daysAgo(3, { offline: true }).op());

    expect(await streak()).toMatchObject({ current: 5, longest: 5 });
  });

  it('keeps a session past the overdraft in the history, and out of streaks and totals', async () => {
    const sessions = upTo(7).map((_, n) => daysAgo(6 - n, { offline: true }).op());
    const phone = await given(await node.signUp(), flow, ...sessions);

    const { items } = await phone.get('/v1/practice/history');

    expect(items[0]).toMatchObject({ overdrawn: true, counted: false });
    expect(await phone.get('/v1/practice/stats')).toMatchObject({
      totals: { sessions: 6 },
      streak: { current: 6, practicedToday: false },
    });
  });

  it('counts days in the zone that the device signed in with, unless it is told another', async () => {
    const device = { id: randomUUID(), timeZone: 'Pacific/Kiritimati' };
    const json = { email: `${randomUUID()}@example.com`, password: PASSWORD, device };
    const { userId, accessToken } = await node.ok('POST', '/v1/auth/signup', { json });
    const phone = new Device(node, json.email, userId, device.id, accessToken, '');
    const stats = (query = {}) => phone.get('/v1/practice/stats', query);
    expect((await stats()).today).toBe('2030-03-02');

    await given(phone, flow, daysAgo(0).op());

    expect(await stats()).toMatchObject({ today: '2030-03-02', streak: { lastDay: '2030-03-02' } });
    expect((await stats({ timeZone: 'America/New_York' })).today).toBe('2030-03-01');
    await given(phone, create('settings', { timeZone: 'Asia/Kathmandu' }, userId));
    expect((await stats()).timeZone).toBe('Asia/Kathmandu');
    const wrong = await phone.call('GET', '/v1/practice/stats', { query: { timeZone: 'Mars' } });
    expect(wrong.body).toMatchObject({ status: 400, errors: [{ path: 'timeZone' }] });
  });

  it('lists what is overdue for as long as its plan and its flow are there', async () => {
    const plan = create('gameplan', {
      name: 'Camp',
      items: [{ flowId, path: ['a', 'b'], everyDays: 2 }],
    });
    const phone = await pro(plan, daysAgo(3).op());
    const overdueAfter = async (...ops) =>
      (await (await given(phone, ...ops)).get('/v1/practice/maintenance')).overdue;

    expect(await overdueAfter(remove(flow, 1))).toEqual([]);
    expect(await overdueAfter(restore(flow, 2))).toMatchObject([{ dueDay: '2030-02-28' }]);
    expect(await overdueAfter(remove(plan, 1))).toEqual([]);
  });

  it('syncs only the sessions and plans since a time to a device that asks so', async () => {
    const [old, recent] = [daysAgo(40), daysAgo(2)];
    const planned = (at) => create('plannedSession', { name: 'Pads', flowId, at });
    const [past, coming] = [planned('2030-01-01T10:00:00Z'), planned('2030-03-05T10:00:00Z')];
    const phone = await pro(old.op(), recent.op(), past, coming);

    for (const mode of ['events', 'compact']) {
      const query = { mode, groups: 'practice', since: '2030-02-01T00:00:00Z' };
      const { events } = await phone.pullAll(query);
      expect(events.map(({ changes }) => changes[0].entityId)).toEqual([
        recent.entityId,
        coming.entityId,
      ]);
    }
  });

  it.each(['America/New_York', 'Australia/Lord_Howe', 'Asia/Kathmandu'])(
    'answers as an offline device works it out, and as OpenAPI says, in %s',
    async (timeZone) => {
      const paths = [['a'], ['a', 'b'], []];
      const changes = ['2029-10-04', '2029-11-01', '2030-02-23'].map(Date.parse);
      const shape = fc.record({
        near: fc.constantFrom(...changes),
        minutes: fc.nat(6 * 1_440),
        path: fc.constantFrom(...paths),
        statuses: fc.array(fc.constantFrom('completed', 'skipped'), { maxLength: 3 }),
      });
      const shapes = fc.sample(shape, { seed: timeZone.length, numRuns: 30, unbiased: true });
      const items = paths.flatMap((path) =>
        [1, 3, 30].map((everyDays) => ({ flowId, path, everyDays })),
      );
      const plan = create('gameplan', { name: 'Camp', weeklyCapacity: 2, items });
      const phone = await pro(plan);
      const drills = shapes.map(({ near, minutes, path }) =>
        drill(flow, near + minutes * 60_000, { timeZone, items: [item({ path, assumedReps: 7 })] }),
      );
      for (const set of [0, 1, 2]) {
        const going = drills.filter((_, n) => shapes[n].statuses[set]);
        const status = (session) => shapes[drills.indexOf(session)].statuses[set];
        await given(
          phone,
          ...going.map((each) =>
            each
              .set(set, { status: status(each) })
              .rest()
              .op(),
          ),
        );
        await phone.get('/v1/practice/stats');
      }
      await given(phone, ...drills.map((session) => session.wait(5).end().op()));

      const sessions = drills.map((session) => session.summary());
      const today = localDay(now, timeZone);
      const facts = {
        gameplans: [{ id: plan.entityId, data: plan.payload as never }],
        lastPracticed: lastPracticedDays(sessions),
      };
      const answers = {
        PracticeStats: await phone.get('/v1/practice/stats'),
        Maintenance: await phone.get('/v1/practice/maintenance'),
        PracticeHistory: await phone.get('/v1/practice/history'),
        PracticeTimeline: await phone.get(`/v1/practice/history/${drills[0].entityId}`),
      };
      expect(answers.PracticeStats).toEqual({
        ...{ today, timeZone, streak: streakOf(sessions, today), truncated: false },
        ...practiceTotals(sessions),
      });
      expect(answers.Maintenance).toEqual({ today, timeZone, ...maintenanceOn(facts, today) });
      for (const [name, body] of Object.entries(answers))
        expect(SCHEMAS.get(name).parse(body)).toEqual(body);
    },
  );

  it('reads by the answer, and not by the 600 sessions behind it', async () => {
    const plan = create('gameplan', {
      name: 'Camp',
      items: [{ flowId, path: ['2'], everyDays: 2 }],
    });
    const sessions = upTo(600).map((n) => daysAgo(2 * n, { items: [item({ path: [`${n}`] })] }));
    const ops = sessions.map((session) => session.op());
    const phone = await given(await pro(plan, ...ops.slice(0, 300)), ...ops.slice(300));
    await node.caughtUp();
    const { database } = deployment;
    const statements = [];
    const spy = jest.spyOn(database, 'rows');
    database.knex.on('query', ({ sql, bindings }) =>
      statements.push({ text: sql, values: bindings }),
    );

    for (const search of [{}, { flowId }].map((s) => ({
      ...s,
      streamId: phone.userId,
      limit: 5,
    }))) {
      await listSessions(database, search);
      await readTotals(database, search);
    }
    await sessionDetail(database, phone.userId, sessions[9].entityId);
    for (const read of [streakRuns, lastPractice, maintenanceFacts])
      await read(database, phone.userId);
    statements.push(...spy.mock.calls.map(([statement]) => statement));
    spy.mockRestore();

    expect(statements).toHaveLength(10);
    for (const prepare of ['SELECT 1', 'ANALYZE']) {
      await deployment.sql(prepare);
      for (const { text, values } of statements) {
        expect([text, (await rowsRead(database, text, values)) < 30]).toEqual([text, true]);
      }
    }
  });

  it('has the same rows after a rebuild', async () => {
    await pro(daysAgo(1).op());
    await node.caughtUp();
    const before = await readModelRows(deployment);

    await node.admin('POST', '/projections/history/rebuild');
    await node.caughtUp();

    expect(before['handz_read.history_totals']).not.toEqual([]);
    expect(await readModelRows(deployment)).toEqual(before);
  });
});
