import { ReminderScene } from '../../test/support/reminder-scene.js';
import { addDays, DAY_MS, daysBetween, MINUTE_MS, WEEKDAYS } from '../time/calendar.js';
import { localDay, wallTime } from '../time/zone.js';
import { decideDelivery } from './decide-delivery.js';
import { CATEGORIES, originalId } from './notification-types.js';
import { withSnoozes } from './snooze.js';

/** Each start is a few days before a change of the clocks, or the end of a credit month. */
const STARTS = [
  ['America/New_York', '2026-03-01'],
  ['America/New_York', '2026-10-25'],
  ['Australia/Lord_Howe', '2026-03-27'],
  ['Australia/Lord_Howe', '2026-09-26'],
  ['Asia/Kathmandu', '2026-06-22'],
  ['America/Santiago', '2026-08-29'],
];
const CAPS = [
  ['N-MAINT-DUE-TODAY', 1, 1],
  ['N-MAINT-OVERDUE', 2, 7],
  ['N-PRACTICE-STREAK-NUDGE', 3, 7],
  ['N-PRACTICE-CREDIT-EXPIRY', 1, 27],
  ['N-MASTERY-CHECKPOINT', 2, 7],
  ['N-MASTERY-MAINT-OVERLOAD', 1, 7],
  ['N-BILLING-TRIAL-END', 1, 99],
];
const EXEMPT = /SCHEDULED|CREDIT|TRIAL|:snoozed:/;

function dice(seed) {
  let state = Math.imul(seed + 1, 0x9e3779b1);
  const below = (n) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * n);
  };
  const pick = (list) => list[below(list.length)];
  const two = (n) => String(n).padStart(2, '0');
  const clock = () => `${two(pick([1, 2, 23, below(24)]))}:${two(pick([0, 30, 59, below(60)]))}`;
  return { below, pick, clock };
}

function randomScene(zone, start, { below, pick, clock }) {
  const scene = new ReminderScene(`${start}T${clock()}`, zone);
  const day = () => addDays(start, below(20) - 4);
  scene.preferences = {
    typeEnabled: { 'N-MAINT-OVERDUE': true, 'N-PRACTICE-STREAK-NUDGE': true },
    schedule: {
      dailyReminderTime: pick(['19:00', clock()]),
      quietHours: { start: pick(['22:00', clock()]), end: pick(['07:00', clock()]) },
      trainingDays: below(2) ? [] : WEEKDAYS.filter(() => below(2)),
      maxNotifsPerDay: 2 + below(3),
    },
  };
  scene.entitlement = pick([{}, { grant: { plan: 'trial', until: scene.iso(`${day()}T12:00`) } }]);
  for (let n = 1 + below(3); n > 0; n -= 1) {
    const checkpoints = [day(), day(), day()];
    const lastDay = pick([undefined, addDays(start, -below(6))]);
    scene.gameplan({ lastDay, checkpoints, weeklyCapacity: pick([0, 5]) });
  }
  for (let n = pick([0, 4, 15, 220]); n > 0; n -= 1) scene.session(`${day()}T${clock()}`);
  return scene;
}

const isQuiet = (shown, { start, end }) =>
  start <= end ? shown >= start && shown < end : shown >= start || shown < end;

/** Written apart from the planner's own rules. */
function brokenRules(all, { timeZone, preferences: { schedule } }) {
  const broken = [];
  const days = all.map(({ at }) => localDay(Date.parse(at), timeZone));
  const ids = all.flatMap(({ parts }) => parts.map(({ id }) => id));
  if (new Set(ids).size < ids.length) broken.push('twice');
  for (const [n, { id, at, parts }] of all.entries()) {
    if (isQuiet(wallTime(Date.parse(at), timeZone), schedule.quietHours))
      broken.push(`quiet ${id}`);
    if (n > 0 && Date.parse(at) - Date.parse(all[n - 1].at) < 60_000) broken.push(`burst ${id}`);
    const nth = days.slice(0, n + 1).filter((day) => day === days[n]).length;
    const exempt = parts.some((part) => EXEMPT.test(part.id));
    if (nth > (exempt ? 10 : schedule.maxNotifsPerDay)) broken.push(`day ${id}`);
  }
  for (const [type, max, span] of CAPS) {
    const of = all.flatMap(({ parts }, n) =>
      parts.flatMap((part) => (part.type === type && !/snoozed/.test(part.id) ? days[n] : [])),
    );
    if (of.some((day, n) => n >= max && daysBetween(of[n - max], day) < span)) broken.push(type);
  }
  return broken;
}

describe.each(STARTS)('in %s from %s', (zone, start) => {
  const seeds = [0, 1, 2, 3, 4, 5].map((n) => n + Number(start.slice(5).replace('-', '')) * 10);

  it('holds every cap while the user acts and the device replans', () => {
    for (const seed of seeds) {
      const random = dice(seed);
      const { below, pick } = random;
      const scene = randomScene(zone, start, random);
      for (const end = scene.now + 14 * DAY_MS; scene.now < end;) {
        const plan = scene.plan();
        const { notifications } = plan;
        expect([seed, brokenRules([...scene.shown, ...notifications], scene)]).toEqual([seed, []]);
        expect(notifications.length).toBeLessThanOrEqual(64);
        const ahead = notifications.map(({ at }) => Date.parse(at) - scene.now);
        expect(ahead.filter((ms) => ms <= 0 || ms > 7 * DAY_MS)).toEqual([]);
        scene.passTo(scene.now + pick([ahead[0] ?? 1, below(2_000) * MINUTE_MS]), plan);

        const key = pick([pick(CATEGORIES), originalId(scene.shown.at(-1)?.parts[0].id ?? 'none')]);
        const until = scene.now + pick([15, 60, 1_440]) * MINUTE_MS;
        pick([
          () => (scene.reminders = withSnoozes(scene.reminders, [key], until, scene.now)),
          () => (scene.lastPracticeDay = localDay(scene.now, zone)),
          () => (scene.preferences.schedule.dailyReminderTime = random.clock()),
          () => scene.session(`${localDay(until, zone)}T${random.clock()}`),
        ])();
      }
      expect(scene.shown.length).toBeGreaterThan(0);
    }
  });

  it('shows exactly the first plan, under the same ids, however often it replans', () => {
    for (const seed of seeds) {
      const random = dice(seed);
      const scene = randomScene(zone, start, random);
      const until = scene.now + random.below(3_000) * MINUTE_MS;
      const key = random.pick(['maintenance', 'mastery', 'practice']);
      scene.reminders = withSnoozes(scene.reminders, [key], until, scene.now);
      const end = scene.now + 5 * DAY_MS;
      const first = scene.plan();
      scene.entities.reverse();
      expect(scene.plan()).toEqual(first);
      while (scene.now < end) {
        scene.passTo(Math.min(end, scene.now + random.below(1_200) * MINUTE_MS));
      }
      const promised = first.notifications.filter(({ at }) => Date.parse(at) <= end);
      expect([seed, scene.shown]).toEqual([seed, promised]);
    }
  });

  it('holds the caps for pushes, and leaves none waiting for ever', () => {
    const random = dice(seeds[0]);
    const scene = randomScene(zone, start, random);
    const { preferences } = scene.state;
    const sent = [];
    let waiting = Array.from({ length: 150 }, (_, n) => ({
      id: `push${n}`,
      type: n % 9 ? 'N-INBOX-NEW-IMPORT' : 'N-BILLING-PAYMENT-FAILED',
      until: scene.now + random.below(9) * DAY_MS + random.below(3_000) * 1_000,
    }));
    while (waiting.length > 0) {
      const request = waiting.sort((a, b) => a.until - b.until).shift();
      const now = request.until;
      const delivery = decideDelivery(request, { preferences, timeZone: zone, sent, now });
      if (delivery.action === 'hold') {
        expect(delivery.until).toBeGreaterThan(now);
        waiting.push({ ...request, ...delivery });
      } else {
        sent.push({ id: delivery.id, type: request.type, at: now });
        if (delivery.summary) waiting = waiting.filter(({ summary }) => !summary);
      }
    }
    const shown = sent.map((one) => ({ ...one, at: new Date(one.at).toISOString(), parts: [one] }));
    const schedule = { ...preferences.schedule, maxNotifsPerDay: 10 };
    expect(brokenRules(shown, { timeZone: zone, preferences: { schedule } })).toEqual([]);
    expect(sent.filter(({ type }) => type.includes('BILLING'))).toHaveLength(17);
  });
});
