import fc from 'fast-check';
import { create, newFlow } from '../../test/support/ops.js';
import { drill, item } from '../../test/support/practice-ops.js';
import { PureUser } from '../../test/support/pure-user.js';
import { addDays } from '../time/calendar.js';
import { instantAt } from '../time/zone.js';
import { maintenanceOn } from './maintenance.js';
import { streakOf } from './streak.js';
import { lastPracticedDays, practiceTotals } from './totals.js';

const flow = newFlow();
const flowId = flow.entityId;
const on = (day: string, start = {}) => drill(flow, `${day}T12:00Z`, start).set().end().summary();

describe('a streak', () => {
  const sessions = ['01', '02', '03', '06', '07', '07'].map((day) => on(`2030-03-${day}`));

  it.each([
    ['2030-03-06', { current: 2, practicedToday: true, atRisk: false }],
    ['2030-03-07', { current: 2, practicedToday: true, atRisk: false }],
    ['2030-03-08', { current: 2, practicedToday: false, atRisk: true }],
    ['2030-03-09', { current: 0, practicedToday: false, atRisk: false }],
  ])('on %s is %j', (today, expected) => {
    expect(streakOf(sessions, today)).toEqual({ ...expected, longest: 3, lastDay: '2030-03-07' });
  });

  it('needs a completed set, in a session that counts', () => {
    const skipped = drill(flow, '2030-03-01T12:00Z').set(0, { status: 'skipped' }).end().summary();
    const interrupted = drill(flow, '2030-03-01T12:00Z').set().end('interrupted').summary();
    const uncounted = { ...on('2030-03-01'), counted: false };

    expect(streakOf([skipped, uncounted], '2030-03-01').longest).toBe(0);
    expect(streakOf([interrupted], '2030-03-01').current).toBe(1);
  });

  it.each(['America/New_York', 'Australia/Lord_Howe', 'Asia/Kathmandu'])(
    'counts the days of %s, across clock changes and in any order',
    (timeZone) => {
      const practice = fc.tuple(fc.nat(9), fc.constantFrom('00:00', '01:45', '02:15', '23:59'));
      const firstDays = fc.constantFrom('2030-03-05', '2030-04-02', '2030-10-01', '2030-10-29');
      const property = fc.property(firstDays, fc.array(practice), (first, times) => {
        const held = times.map(([day, wall]) =>
          drill(flow, instantAt(addDays(first, day), wall, timeZone), { timeZone })
            .set()
            .summary(),
        );
        const marks = Array.from({ length: 10 }, (_, n) =>
          times.some(([d]) => d === n) ? 'x' : ' ',
        );
        const lengths = (text) => text.split(' ').map((run) => run.length);

        expect(streakOf(held, addDays(first, 9))).toMatchObject({
          longest: Math.max(...lengths(marks.join(''))),
          current: lengths(marks.join('').replace(/ $/, '')).at(-1),
        });
      });
      fc.assert(property, { seed: 7 });
    },
  );
});

describe('totals', () => {
  it('are by week, flow and path, without the sessions that do not count', () => {
    const items = [item({ assumedReps: 10 }), item({ assumedReps: 5 }), item({ path: ['never'] })];
    const sunday = drill(flow, '2030-03-03T12:00Z', { items }).set().rest().set(0, { item: 1 });
    const sessions = [sunday.summary(), on('2030-03-04'), { ...on('2030-03-20'), counted: false }];

    const sums = { sessions: 2, setsCompleted: 3, assumedReps: 15, lastDay: '2030-03-04' };
    expect(practiceTotals(sessions)).toMatchObject({
      totals: { ...sums, workMs: 180_000, restMs: 30_000, actualMs: 210_000 },
      weeks: [
        { week: '2030-03-04', setsCompleted: 1 },
        { week: '2030-02-25', setsCompleted: 2 },
      ],
      flows: [{ flowId, ...sums }],
      paths: [{ flowId, path: ['a', 'b'], ...sums, restMs: 0, actualMs: 180_000 }],
    });
  });
});

describe('maintenance', () => {
  const lastPracticed = lastPracticedDays([on('2030-03-01'), on('2030-02-01')]);
  const every = (everyDays: number, path = ['a', 'b']) => ({ flowId, path, everyDays });
  const lists = (today: string, plan: object, facts = {}) =>
    maintenanceOn(
      { gameplans: [{ id: 'p', data: plan as never }], lastPracticed, ...facts },
      today,
    );

  it.each([
    ['2030-03-03', 0, 0],
    ['2030-03-04', 1, 0],
    ['2030-03-05', 0, 1],
  ])('of a path every three days has, on %s, %d due and %d overdue', (today, due, late) => {
    const { dueToday, overdue } = lists(today, { items: [every(3)] });

    expect([dueToday.length, overdue.length]).toEqual([due, late]);
  });

  it('has a path that was never practised as due, and never as overdue', () => {
    expect(lists('2031-01-01', { items: [every(3, ['new'])] })).toMatchObject({
      dueToday: [{ gameplanId: 'p', lastDay: null, dueDay: '2031-01-01' }],
      overdue: [],
    });
  });

  it('is overloaded when more falls within seven days than the capacity', () => {
    const plan = { weeklyCapacity: 1, items: [every(1), every(10)] };

    expect(lists('2030-03-04', plan).overloaded).toEqual([]);
    expect(lists('2030-03-05', plan).overloaded).toEqual([
      { gameplanId: 'p', weeklyCapacity: 1, queued: 2 },
    ]);
  });

  it('leaves out a paused plan and a deleted flow', () => {
    const plan = { weeklyCapacity: 0, items: [every(1), every(1, ['new'])] };
    const nothing = { dueToday: [], overdue: [], overloaded: [] };

    expect(lists('2030-04-01', { ...plan, paused: true })).toEqual(nothing);
    expect(lists('2030-04-01', plan, { deletedFlows: new Set([flowId]) })).toEqual(nothing);
  });

  it.each([
    ['gameplan', { checkpoints: ['2030-02-30'] }, 'payload.checkpoints[0]'],
    ['gameplan', { items: [every(0)] }, 'payload.items[0].everyDays'],
    ['plannedSession', { flowId, at: '2030-03-01' }, 'payload.at'],
  ])('refuses a %s by its wrong field, case %#', (type, fields, path) => {
    expect(new PureUser().send(create(type, { name: 'Camp', ...fields })).error.path).toBe(path);
  });
});
