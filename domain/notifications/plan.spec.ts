import { FLOW, ReminderScene } from '../../test/support/reminder-scene.js';
import { say } from '../messages/locales.js';
import { withSnoozes } from './snooze.js';

const DUE = 'N-MAINT-DUE-TODAY';
const OVERDUE = 'N-MAINT-OVERDUE';
const SESSION = 'N-PRACTICE-SCHEDULED';
const STREAK = 'N-PRACTICE-STREAK-NUDGE';
const CREDITS = 'N-PRACTICE-CREDIT-EXPIRY';
const CHECKPOINT = 'N-MASTERY-CHECKPOINT';
const OVERLOAD = 'N-MASTERY-MAINT-OVERLOAD';
const TRIAL = 'N-BILLING-TRIAL-END';

const subscription = (fields) => ({
  subscription: { store: 'appStore', environment: 'production', plan: 'pro', ...fields },
});

function dueToday(start = '2026-06-10T12:00', zone?: string, fields = {}) {
  const scene = new ReminderScene(start, zone);
  scene.gameplan({ lastDay: '2026-06-07', ...fields });
  return scene;
}

function snooze(scene, key, until) {
  scene.reminders = withSnoozes(scene.reminders, [key], scene.time(until), scene.now);
}

describe('each type', () => {
  it('reminds of maintenance at 19:00 on the day that it is due', () => {
    const scene = dueToday();
    expect(scene.plan().notifications).toMatchObject([
      {
        id: `${DUE}:2026-06-10`,
        at: '2026-06-10T23:00:00.000Z',
        body: '1 path is due for maintenance today.',
        link: 'handz://maintenance?filter=dueToday',
        badge: 1,
      },
    ]);
    expect(scene.reasons(DUE)).toEqual(['missing_data']);
    expect(scene.plan((message) => say(message, 'es')).notifications[0].body).toMatch(/^Hoy/);
  });

  it('keeps a gameplan without reminders on the cards only', () => {
    const { notifications, cards } = dueToday(undefined, undefined, { remind: false }).plan();
    expect([notifications, cards]).toMatchObject([[], [{ type: DUE }]]);
  });

  it('mentions overdue paths only if asked, twice a week, and not soon after a visit', () => {
    const scene = dueToday('2026-06-11T12:00');
    expect(scene.reasons(OVERDUE)).toEqual(['type_off']);
    scene.preferences = { typeEnabled: { [OVERDUE]: true } };
    scene.reminders.maintenanceOpenedAt = scene.iso('2026-06-11T08:00');
    expect(scene.times(OVERDUE)).toEqual(['2026-06-13T19:00', '2026-06-14T19:00']);
    expect(scene.reasons(OVERDUE)).toEqual(['already_handled', 'rate_limited']);
    scene.passTo('2026-06-15T12:00');
    expect(scene.times(OVERDUE)).toEqual(['2026-06-20T19:00', '2026-06-21T19:00']);
  });

  it('fires for a planned session at its time, and names it only in the preview', () => {
    const scene = new ReminderScene();
    const { id } = scene.session('2026-06-11T06:30');
    scene.preferences = { schedule: { quietHours: { start: '00:00', end: '00:00' } } };
    const [planned] = scene.plan().notifications;
    expect(planned).toMatchObject({
      localTime: '2026-06-11T06:30',
      link: `handz://practice/session?id=${id}`,
      preview: 'It is time for Pads.',
    });
    expect(JSON.stringify({ ...planned, preview: '' })).not.toContain('Pads');
  });

  it.each([
    ['type_off', (scene, data) => (data.remind = false)],
    ['missing_data', (scene) => scene.deletedFlows.add(FLOW)],
    ['not_eligible', (scene) => (scene.entitlement = { credits: { month: '2026-06', spent: 3 } })],
  ])('suppresses a planned session as %s', (reason, change) => {
    const scene = new ReminderScene();
    change(scene, scene.session('2026-06-11T18:00').data);
    expect([scene.times(), scene.reasons(SESSION)]).toEqual([[], [reason]]);
  });

  it('nudges on the one day that can save a streak, if the user can practise', () => {
    const scene = new ReminderScene();
    scene.lastPracticeDay = '2026-06-10';
    expect(scene.times()).toEqual([]);
    scene.preferences = { typeEnabled: { [STREAK]: true } };
    expect(scene.times(STREAK)).toEqual(['2026-06-11T19:00']);
    expect(scene.reasons(STREAK)).toEqual(['already_handled']);
    scene.entitlement = { credits: { month: '2026-06', spent: 3 } };
    expect(scene.reasons(STREAK)).toContain('not_eligible');
  });

  it('drops a nudge that quiet hours would carry past midnight', () => {
    const scene = new ReminderScene();
    scene.lastPracticeDay = '2026-06-09';
    scene.preferences = {
      typeEnabled: { [STREAK]: true },
      schedule: { dailyReminderTime: '23:00' },
    };
    expect([scene.times(), scene.reasons(STREAK)]).toEqual([[], ['quiet_hours']]);
  });

  it('tells a Free user of unused credits 48 hours before they lapse', () => {
    const scene = new ReminderScene('2026-06-25T12:00');
    scene.entitlement = { credits: { month: '2026-06', spent: 1 } };
    expect(scene.plan().notifications).toMatchObject([
      { type: CREDITS, at: '2026-06-29T00:00:00.000Z', body: expect.stringMatching(/^2 /) },
    ]);
    scene.entitlement = { credits: { month: '2026-06', spent: 3 } };
    expect(scene.reasons(CREDITS)).toEqual(['not_eligible']);
    scene.entitlement = subscription({ renewal: 'on', until: scene.iso('2026-06-25T13:00') });
    expect(scene.times()).toEqual([]);
  });

  it('marks two checkpoints a week, and none of a paused plan', () => {
    const scene = new ReminderScene();
    const checkpoints = ['2026-06-11', '2026-06-12', '2026-06-13'];
    const { id, data } = scene.gameplan({ items: [], checkpoints });
    expect(scene.times()).toEqual(['2026-06-11T19:00', '2026-06-12T19:00']);
    expect(scene.plan().notifications[0].link).toBe(`handz://mastery/plan?id=${id}`);
    data.paused = true;
    expect(scene.reasons(CHECKPOINT)).toEqual(['not_eligible']);
  });

  it('warns of an overload once a week, and not for a week after it is acknowledged', () => {
    const scene = dueToday(undefined, undefined, { weeklyCapacity: 0 });
    expect(scene.times(OVERLOAD)).toEqual(['2026-06-10T19:00']);
    scene.reminders.overloadAcknowledgedAt = scene.iso('2026-06-08T12:00');
    expect(scene.times(OVERLOAD)).toEqual(['2026-06-15T19:00']);
  });

  it('gives notice 48 hours before a trial ends, unless it was cancelled or became Pro', () => {
    const scene = new ReminderScene();
    const until = scene.iso('2026-06-16T10:00');
    scene.entitlement = subscription({ plan: 'trial', renewal: 'on', until });
    expect(scene.times(TRIAL)).toEqual(['2026-06-14T10:00']);
    scene.entitlement = subscription({ plan: 'trial', renewal: 'off', until });
    expect(scene.reasons(TRIAL)).toEqual(['already_handled']);
    scene.entitlement = subscription({ renewal: 'on', until });
    expect(scene.times()).toEqual([]);
  });
});

describe('switches', () => {
  it('schedules nothing when permission is denied, and shows a card instead', () => {
    const scene = dueToday();
    scene.permission = 'denied';
    expect(scene.plan()).toMatchObject({ notifications: [], cards: [{ type: DUE, count: 1 }] });
    expect(scene.reasons(DUE)).toContain('system_denied');
  });

  it('schedules no maintenance when its category is off', () => {
    const scene = dueToday();
    scene.session('2026-06-11T18:00');
    scene.preferences = { categoryEnabled: { maintenance: false } };
    expect([scene.times(), scene.reasons(DUE)]).toEqual([['2026-06-11T18:00'], ['category_off']]);
  });

  it('schedules nothing while paused, and still shows a billing notice in the app', () => {
    const scene = dueToday();
    scene.entitlement = { grant: { plan: 'trial', until: scene.iso('2026-06-11T12:00') } };
    scene.preferences = { pausedAll: true };
    expect([scene.times(), scene.reasons(DUE)]).toEqual([[], ['paused_all']]);
    expect(scene.plan().cards.map(({ type }) => type)).toEqual([TRIAL, DUE]);
  });
});

describe('timing', () => {
  it('moves 23:00 to the end of quiet hours, and keeps it there through the night', () => {
    const scene = dueToday();
    scene.preferences = { schedule: { dailyReminderTime: '23:00' } };
    expect(scene.times()).toEqual(['2026-06-11T07:00']);
    scene.passTo('2026-06-11T02:00');
    expect(scene.times()).toEqual(['2026-06-11T07:00']);
  });

  it('makes one notification of a checkpoint and maintenance ten minutes apart', () => {
    const scene = dueToday(undefined, undefined, { checkpoints: ['2026-06-10'] });
    snooze(scene, 'maintenance', '2026-06-10T19:10');
    scene.passTo('2026-06-10T19:05');
    expect(scene.plan().notifications).toMatchObject([
      {
        localTime: '2026-06-10T19:10',
        parts: [{ type: DUE }, { type: CHECKPOINT }],
        link: 'handz://maintenance?filter=dueToday',
        body: 'You have 2 training reminders. See what is next.',
      },
    ]);
  });

  it('keeps them apart past 15 minutes, until the day has no room for both', () => {
    const scene = dueToday(undefined, undefined, { checkpoints: ['2026-06-10'] });
    snooze(scene, 'maintenance', '2026-06-10T19:16');
    expect(scene.times()).toEqual(['2026-06-10T19:00', '2026-06-10T19:16']);
    scene.session('2026-06-10T13:00');
    expect(scene.times(CHECKPOINT)).toEqual(['2026-06-10T19:16']);
    scene.session('2026-06-10T14:00');
    expect(scene.reasons(CHECKPOINT)).toEqual(['rate_limited']);
  });

  it('waits for a training day with what is not urgent', () => {
    const scene = dueToday(undefined, undefined, { checkpoints: ['2026-06-10'] });
    scene.preferences = { schedule: { trainingDays: ['Mon', 'Sat'] } };
    expect(scene.times(DUE)).toEqual(['2026-06-10T19:00']);
    scene.passTo('2026-06-12T12:00');
    expect(scene.times(CHECKPOINT)).toEqual(['2026-06-13T19:00']);
  });

  it('keeps ids and wall-clock times in a new zone', () => {
    const scene = new ReminderScene('2026-06-10T01:00');
    scene.gameplan();
    const shape = () => scene.plan().notifications.map(({ id, localTime }) => [id, localTime]);
    const before = shape();
    scene.timeZone = 'Asia/Kathmandu';
    expect(shape()).toEqual(before);
    expect(scene.plan().notifications[0].at).toBe('2026-06-10T13:15:00.000Z');
  });

  it.each([
    ['America/New_York', '2026-03-08', '02:30', '2026-03-08T07:00:00.000Z'],
    ['America/New_York', '2026-11-01', '01:30', '2026-11-01T05:30:00.000Z'],
    ['Australia/Lord_Howe', '2026-10-04', '02:15', '2026-10-03T15:30:00.000Z'],
    ['Australia/Lord_Howe', '2026-04-05', '01:45', '2026-04-04T14:45:00.000Z'],
  ])('fires once when %s skips or repeats a time on %s', (zone, day, dailyReminderTime, at) => {
    const scene = new ReminderScene(`${day}T00:00`, zone);
    scene.gameplan();
    scene.preferences = { schedule: { dailyReminderTime, quietHours: { start: '07:00' } } };
    for (let step = 0; step < 24; step += 1) scene.passTo(scene.now + 600_000);
    expect(scene.shown).toMatchObject([{ at }]);
  });

  it('sends no backlog after days away, even once a category is snoozed', () => {
    const scene = dueToday(undefined, undefined, { checkpoints: ['2026-06-11'] });
    scene.session('2026-06-12T18:00');
    scene.now = scene.time('2026-06-14T12:00');
    for (const key of ['maintenance', 'practice']) snooze(scene, key, '2026-06-14T13:00');
    expect(scene.plan()).toMatchObject({ notifications: [], cards: [{ type: OVERDUE }] });
  });

  it('spaces sessions a minute apart, ten a day and 64 in all', () => {
    const scene = new ReminderScene('2026-06-10T08:00');
    for (let n = 0; n < 77; n += 1) scene.session(`2026-06-1${n % 7}T09:00`);
    const times = scene.times();
    expect(times.slice(8, 11)).toEqual([
      '2026-06-10T09:08',
      '2026-06-10T09:09',
      '2026-06-11T09:00',
    ]);
    expect(times).toHaveLength(64);
    expect(scene.plan().suppressed).toHaveLength(13);
    expect(scene.reasons(SESSION)).toEqual(['rate_limited', 'pending_limit']);
  });
});

describe('snoozing', () => {
  it('brings a shown reminder once more', () => {
    const scene = dueToday();
    scene.passTo('2026-06-10T19:01');
    snooze(scene, `${DUE}:2026-06-10`, '2026-06-10T20:01');
    expect(scene.times()).toEqual(['2026-06-10T20:01']);
    scene.passTo('2026-06-10T20:01');
    expect([scene.times(), scene.shown.length]).toEqual([[], 2]);
  });

  it('ends a long snooze with one reminder, the latest', () => {
    const scene = new ReminderScene();
    scene.gameplan();
    snooze(scene, 'maintenance', '2026-06-13T19:00');
    const [first, second] = scene.plan().notifications;
    expect([first.id, second.id]).toEqual([`${DUE}:2026-06-13`, `${DUE}:2026-06-14`]);
    expect(scene.reasons(DUE)).toEqual(['snoozed']);
  });

  it('may last to the end of the calendar, and is the reason for what it holds', () => {
    const scene = dueToday(undefined, 'Asia/Kathmandu');
    scene.session('2026-06-11T18:00');
    const never = Date.parse('9999-12-31T23:59:59Z');
    scene.reminders = withSnoozes(scene.reminders, ['maintenance', 'practice'], never, scene.now);

    expect([scene.times(), scene.reasons(SESSION)]).toEqual([[], ['snoozed']]);
    expect(scene.reasons(DUE)).toContain('snoozed');
  });

  it('forgets snoozes that are long over', () => {
    const scene = new ReminderScene();
    snooze(scene, 'maintenance', '2026-06-10T13:00');
    scene.passTo('2026-06-13T12:00');
    snooze(scene, 'practice', '2026-06-13T13:00');
    expect(Object.values(scene.reminders).flatMap(Object.keys)).toEqual(['practice', 'practice']);
  });
});

describe('the badge', () => {
  it('adds unread imports, maintenance not yet opened today, and a billing issue', () => {
    const scene = dueToday();
    for (const data of [{}, {}, {}, { readAt: scene.iso('2026-06-09T12:00') }]) {
      scene.add('inboxItem', data);
    }
    scene.reminders.maintenanceOpenedAt = scene.iso('2026-06-09T23:00');
    expect(scene.plan().badge).toBe(4);
    scene.reminders.maintenanceOpenedAt = scene.iso('2026-06-10T00:30');
    expect(scene.plan().badge).toBe(3);
    scene.entitlement = subscription({ renewal: 'retrying', until: scene.iso('2026-06-09T12:00') });
    expect(scene.plan().badge).toBe(4);
  });
});
