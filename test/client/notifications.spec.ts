import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createNotifications } from '../../client/src/notifications/index.js';
import { SPANISH } from '../../domain/messages/spanish.js';
import { DAY_MS, HOUR_MS } from '../../domain/time/calendar.js';
import { SCHEMAS } from '../../src/openapi/named-schemas.js';
import { PROJECT_ROOT } from '../support/server-process.js';
import { until } from '../support/until.js';
import { phonesOnServer, type Phone } from './phone.js';

const gym = phonesOnServer();
const DUE = 'N-MAINT-DUE-TODAY';
const OVERLOAD = 'N-MASTERY-MAINT-OVERLOAD';
const newToken = () => randomUUID().replaceAll('-', '').repeat(2);

/** An app on a phone, with the system's list of pending notifications. It is 07:00 on 1 March. */
class App {
  zone = 'America/New_York';
  badge = 0;
  readonly pending = new Map();

  constructor(readonly phone: Phone) {}

  get notifications() {
    return createNotifications(this.phone.client, { timeZone: () => this.zone });
  }

  scheduler = ({ schedule, cancel, badge }) => {
    for (const id of cancel) this.pending.delete(id);
    for (const one of schedule) this.pending.set(one.id, one);
    this.badge = badge;
  };

  async reschedule() {
    let changes;
    await this.notifications.reschedule((given) => this.scheduler((changes = given)));
    return changes;
  }

  async gameplan(fields = {}) {
    const { client } = this.phone;
    const { id: flowId } = await client.flows.save({ name: 'Counters' });
    const items = [{ flowId, path: [], everyDays: 3 }];
    const plan = await client.collection('gameplan').save({ name: 'Southpaws', items, ...fields });
    return { flowId, planId: plan.id };
  }

  call(method, path, options = {}) {
    const { accessToken: token } = JSON.parse(this.phone.secrets.get('handz.session'));
    return gym.server.call(method, path, { token, ...options });
  }

  route(query = {}) {
    return this.call('GET', '/v1/notifications/plan', { query: { timeZone: this.zone, ...query } });
  }
}

async function appWithGameplan(fields?: object) {
  const app = new App(await gym.signedUp());
  return Object.assign(app, await app.gameplan(fields));
}

describe('scheduling', () => {
  it('runs the example in the manual', async () => {
    const page = readFileSync(join(PROJECT_ROOT, 'docs/notifications.md'), 'utf8');
    const [, code, output] = /```ts\nimport .*?\n(.*?)```\n\n```text\n(.*?)\n```/s.exec(page);
    const run = new Function(
      'client, createNotifications, console',
      `return (async()=>{${code}})()`,
    );
    const printed = [];

    await run((await gym.signedUp()).client, createNotifications, { log: (l) => printed.push(l) });

    expect(printed.join('\n')).toBe(output);
  });

  it('gives only the difference, also after a restart', async () => {
    const app = await appWithGameplan();
    expect((await app.reschedule()).schedule).toHaveLength(7);
    await app.phone.restart();
    expect(await app.reschedule()).toEqual({ schedule: [], cancel: [], badge: 1 });

    app.phone.clock.advance(DAY_MS);
    expect(await app.reschedule()).toMatchObject({
      schedule: [{ id: `${DUE}:2030-03-08` }],
      cancel: [],
    });
  });

  it('moves every reminder to the same time of day in a new zone', async () => {
    const app = await appWithGameplan();
    await app.reschedule();
    app.zone = 'Asia/Kathmandu';

    const { schedule, cancel } = await app.reschedule();

    expect([schedule.length, cancel]).toEqual([7, []]);
    expect(schedule[0]).toMatchObject({ id: `${DUE}:2030-03-01`, at: '2030-03-01T13:15:00.000Z' });
  });

  it('mends what a scheduler left half done', async () => {
    const app = await appWithGameplan();
    const halfway = ({ schedule }) => {
      app.scheduler({ schedule: schedule.slice(0, 3), cancel: [], badge: 0 });
      throw new Error('The system refused.');
    };
    await expect(app.notifications.reschedule(halfway)).rejects.toThrow('refused');
    await app.reschedule();
    expect(app.pending.size).toBe(7);

    await app.notifications.preferences.save({ pausedAll: true });
    await expect(app.notifications.reschedule(halfway)).rejects.toThrow('refused');
    await app.reschedule();
    expect(app.pending.size).toBe(0);
  });

  it('holds a weekly cap across replans and a restart', async () => {
    const app = await appWithGameplan({ weeklyCapacity: 0 });
    await app.reschedule();
    app.phone.clock.advance(DAY_MS);
    await app.reschedule();
    await app.phone.restart();
    await app.reschedule();

    const log = await app.notifications.log.get();
    expect(log.filter((one) => one.typeId === OVERLOAD && !one.suppressedReason)).toMatchObject([
      { id: `${OVERLOAD}:2030-03-01`, sentAt: '2030-03-02T00:00:00.000Z' },
      { id: `${OVERLOAD}:2030-03-08`, sentAt: null },
    ]);
  });

  it('follows changes, time and a logout, and logs why it is paused', async () => {
    const app = await appWithGameplan();
    const { notifications, phone } = app;
    const errors = [];
    const stop = notifications.follow(app.scheduler, (error) => errors.push(error));
    await until(() => app.pending.size === 7, 'the week is scheduled');

    await notifications.preferences.save({ pausedAll: true });
    await until(() => app.pending.size === 0, 'all is cancelled');
    const reasons = (await notifications.log.get()).map((one) => one.suppressedReason);
    expect(reasons).toEqual(Array(7).fill('paused_all'));

    await notifications.preferences.save({ pausedAll: false });
    await notifications.maintenanceOpened();
    await until(() => app.badge === 0 && app.pending.size === 7, 'the badge clears');
    await until(() => (phone.clock.advance(DAY_MS), app.badge === 1), 'a new day begins');

    await phone.client.account.logOut();
    const ahead = () =>
      [...app.pending.values()].filter((n) => Date.parse(n.at) > phone.clock.time);
    await until(() => ahead().length === 0 && app.badge === 0, 'nothing is left');
    stop();
    expect(errors).toEqual([]);
  });

  it('snoozes all of a batch that was shown', async () => {
    const app = await appWithGameplan({ checkpoints: ['2030-03-01'] });
    const [batch] = (await app.reschedule()).schedule;
    app.phone.clock.advance(12 * HOUR_MS);

    await app.notifications.snooze(batch.id, '15m');

    expect((await app.reschedule()).schedule[0]).toMatchObject({
      localTime: '2030-03-01T19:15',
      parts: batch.parts.map(({ type }) => ({ type })),
    });
    await expect(app.notifications.snooze('billing', '1h')).rejects.toMatchObject({
      path: 'target',
    });
  });
});

describe('preferences', () => {
  it('change field by field, on two devices at once', async () => {
    const app = new App(await gym.signedUp());
    const other = new App(await app.phone.another());
    const { preferences } = app.notifications;
    const [raised] = await Promise.all([
      preferences.save({ schedule: { maxNotifsPerDay: 3 } }),
      preferences.save({ schedule: { quietHours: { end: '06:00' } } }),
    ]);
    await other.notifications.preferences.save({ schedule: { dailyReminderTime: '23:30' } });
    for (const { phone } of [app, other, app]) await phone.sync();

    expect(raised.note).toMatch(/More reminders/);
    expect((await preferences.get()).schedule.maxNotifsPerDay).toBe(3);
    expect((await preferences.preview()).time).toBe('06:00');
  });

  it.each([
    [{ schedule: { dailyReminderTime: '7pm' } }, 'schedule.dailyReminderTime'],
    [{ schedule: { quietHours: null } }, 'schedule.quietHours'],
    [{ typeEnabled: { 'N-OVERDUE': true } }, 'typeEnabled.N-OVERDUE'],
  ])('refuse %j by name', async (changes, path) => {
    const { preferences } = new App(await gym.signedUp()).notifications;
    await expect(preferences.save(changes)).rejects.toThrow(path);
  });
});

describe('permission', () => {
  it('is not asked of a guest, a new user or one who is building a flow', async () => {
    const app = new App(gym.guest());
    const { permission } = app.notifications;
    expect(await permission.prompt()).toBeNull();
    await app.phone.signUp();
    expect(await permission.prompt()).toBeNull();
    await app.phone.client.flows.save({ name: 'First' });
    expect(await permission.prompt({ editingFlow: true })).toBeNull();
    expect(await permission.prompt()).toMatchObject({ title: 'Stay on track?' });

    await permission.notNow();
    expect([await permission.prompt(), await permission.get()]).toEqual([
      null,
      { status: 'unknown' },
    ]);
    app.phone.clock.advance(30 * DAY_MS);
    expect(await permission.prompt()).not.toBeNull();
  });

  it("shows the system's dialog once, and falls back to the app when it is denied", async () => {
    const app = await appWithGameplan();
    const { permission, plan, advice } = app.notifications;
    let dialogs = 0;
    const ask = async () => ++dialogs < 0;

    const answers = await Promise.all([permission.enable(ask), permission.enable(ask)]);

    expect([dialogs, ...answers.map(({ notice }) => !!notice)]).toEqual([1, true, false]);
    expect((await app.reschedule()).schedule).toEqual([]);
    app.phone.clock.advance(3 * DAY_MS);
    await app.reschedule();
    expect((await plan.get()).cards).toMatchObject([{ type: DUE, count: 1 }]);
    expect((await advice.get()).missed.count).toBe(3);
    await advice.dismiss();
    expect((await advice.get()).missed).toBeNull();
  });
});

describe('a tap', () => {
  it('syncs to find its gameplan, and falls back once that is gone', async () => {
    const app = await appWithGameplan();
    const other = new App(await app.phone.another());
    const link = `handz://mastery/plan?id=${app.planId}`;
    const open = () => other.notifications.open(link);
    await app.phone.sync();

    other.phone.offline = true;
    expect(await open()).toEqual({ destination: { screen: 'mastery' } });
    other.phone.offline = false;
    expect(await open()).toEqual({ destination: { screen: 'gameplan', planId: app.planId } });
    await other.phone.client.collection('gameplan').delete(app.planId);
    expect((await open()).notice).toMatch(/not there/);

    await other.reschedule();
    await other.phone.client.account.logOut();
    expect((await open()).destination).toEqual({ screen: 'login', next: link });
    const guest = await new App(gym.guest()).notifications.open(link);
    expect(guest.destination.screen).toBe('accountRequired');
  });

  it('leads to advice after two weeks of taps with no action', async () => {
    const app = await appWithGameplan();
    const { notifications } = app;
    let shown;
    for (let week = 0; week < 3; week += 1) {
      expect((await notifications.advice.get()).switchOff).toEqual([]);
      [shown] = (await app.reschedule()).schedule;
      app.phone.clock.advance(7 * DAY_MS);
      await notifications.open(shown.link, shown.id);
    }
    expect((await notifications.advice.get()).switchOff).toMatchObject([
      { category: 'maintenance' },
    ]);
    await notifications.acted(shown.id);
    expect((await notifications.advice.get()).switchOff).toEqual([]);
  });
});

describe('pushes', () => {
  const stored = (token) =>
    gym.deployment.sql(
      'SELECT permission, time_zone FROM handz.push_tokens WHERE token = $1',
      token,
    );

  it('keep the token, permission and zone with the server, across outages and logins', async () => {
    const app = new App(await gym.signedUp());
    const { phone, notifications } = app;
    const token = newToken();
    phone.offline = true;
    expect(await notifications.push.register(token)).toBe(false);
    phone.offline = false;
    await phone.sync();
    await phone.sync();
    expect(phone.calls.filter(({ path }) => path === '/v1/push/token')).toHaveLength(1);

    await phone.client.account.logOut();
    expect(await stored(token)).toEqual([]);
    await phone.logIn();
    await notifications.permission.set('denied');
    app.zone = 'Asia/Kathmandu';
    await phone.sync();
    expect(await stored(token)).toEqual([{ permission: 'denied', time_zone: 'Asia/Kathmandu' }]);

    phone.offline = true;
    expect(await notifications.push.drop()).toBe(false);
    await phone.restart();
    phone.offline = false;
    await expect(app.notifications.push.register('<token>')).rejects.toMatchObject({
      path: 'token',
    });
    await phone.sync();
    expect(await stored(token)).toEqual([]);
  });

  it('sync in the background when silent, and count toward the day when shown', async () => {
    const app = await appWithGameplan();
    const other = new App(await app.phone.another());
    const { push, plan } = other.notifications;
    await app.phone.sync();
    await other.phone.client.sync.background();
    const alert = () => ({ type: 'N-INBOX-NEW-IMPORT', notificationId: randomUUID() });
    const firstDay = async () => (await plan.get()).notifications[0]?.localTime.slice(0, 10);

    expect([await push.receive(null), await firstDay()]).toEqual(['noData', undefined]);
    expect(await push.receive({ aps: { 'content-available': 1 }, type: 'sync' })).toBe('newData');
    const first = alert();
    for (const twice of [first, first]) await push.receive(twice);
    expect(await firstDay()).toBe('2030-03-01');
    other.phone.offline = true;
    expect([await push.receive(alert()), await firstDay()]).toEqual(['failed', '2030-03-02']);
  });
});

describe('GET /v1/notifications/plan', () => {
  it('gives the plan that the client gives, on the phone that wrote it all and on a new one', async () => {
    const app = await appWithGameplan({ checkpoints: ['2030-03-04'], weeklyCapacity: 0 });
    const { phone, notifications, flowId } = app;
    const { client } = phone;
    await gym.server.admin('POST', `/users/${phone.userId}/plan`, { plan: 'trial' });
    const gone = await app.gameplan();
    for (const [at, id] of [
      ['02T04', flowId],
      ['03T15', gone.flowId],
    ]) {
      const session = { name: 'Pads 🥊', at: `2030-03-${at}:00:00Z`, flowId: id };
      await client.collection('plannedSession').save(session);
    }
    await phone.sync();
    await client.flows.delete(gone.flowId);
    await notifications.preferences.save({
      typeEnabled: { 'N-MAINT-OVERDUE': true, 'N-PRACTICE-STREAK-NUDGE': true },
    });
    await notifications.snooze('mastery', 'tomorrow');
    await notifications.plan.get();
    const [startedAt, endedAt] = ['2030-03-01T11:00:00Z', '2030-03-01T11:01:00Z'];
    const items = [{ title: 'All', path: [], sets: 1, setSeconds: 60, restSeconds: 0 }];
    const span = { startedAt, endedAt, plannedSeconds: 60, elapsedSeconds: 60 };
    const entries = [
      { kind: 'start', at: startedAt, flowId, items },
      { kind: 'set', item: 0, set: 0, status: 'completed', ...span },
      { kind: 'end', at: endedAt, status: 'completed' },
    ];
    const op = { opType: 'APPEND_LOG', entityType: 'practiceSession', payload: { entries } };
    const ops = [{ ...op, opId: randomUUID(), entityId: randomUUID() }];
    await app.call('POST', '/v1/sync/push', { json: { ops } });
    await phone.sync();
    const other = new App(await (await phone.another()).sync());

    const { body } = await app.route();

    expect(await notifications.plan.get()).toEqual(body);
    expect(await other.notifications.plan.get()).toEqual(body);
    expect(SCHEMAS.get('NotificationPlan').parse(body)).toEqual(body);
    const types = body.notifications.flatMap(({ parts }) => parts.map(({ type }) => type));
    expect(new Set(types).size).toBe(7);
  });

  it('holds the caps by the receipts that it is given, and speaks the user’s language', async () => {
    const app = await appWithGameplan({ weeklyCapacity: 0 });
    await app.phone.client.settings.save({ locale: 'es' });
    await app.phone.sync();
    app.phone.client.language.set(SPANISH);
    app.phone.clock.advance(-DAY_MS);
    await app.reschedule();
    const [{ receipt }] = app.pending.values();
    app.phone.clock.advance(DAY_MS);

    const { body } = await app.route({ delivered: receipt });

    expect(body).toEqual(await app.notifications.plan.get());
    expect(body.notifications[0].body).toMatch(/^Hoy/);
    expect((await app.route({ delivered: '' })).body.notifications[0].parts).toHaveLength(2);
    expect((await app.route({ permission: 'denied' })).body.notifications).toEqual([]);
  });

  it('names the parameter that it cannot read', async () => {
    const app = new App(await gym.signedUp());
    const wrong = { timeZone: 'Mars/Base', permission: 'yes', delivered: '1~N-UNKNOWN:1' };

    const { status, body } = await app.route(wrong);

    expect(status).toBe(400);
    expect(body.errors.map(({ path }) => path).sort()).toEqual(Object.keys(wrong).sort());
  });
});
