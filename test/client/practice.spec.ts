import { transformSync } from 'esbuild';
import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import * as react from 'react';
import * as practiceEntry from '../../client/src/practice/index.js';
import * as reactEntry from '../../client/src/react/index.js';
import { SPANISH } from '../../domain/messages/spanish.js';
import { render } from '../support/client/render.js';
import { HOOK, JAB } from '../support/pure-session.js';
import { until } from '../support/until.js';
import { backUp } from './back-up.js';
import { doomedEdit, follow, holdNext, phonesOnServer, syncAll } from './phone.js';
import { Fighter } from './practice-phone.js';

const gym = phonesOnServer();
const free = async () => Fighter.on(await gym.signedUp());
const pro = async () => Fighter.on(await gym.guest().signUp('pro'));
const kinds = (list: readonly { kind: string }[]) => list.map(({ kind }) => kind);
const DAY = 86_400;

/** Lets another device spend every credit while this one's start is on its way. */
async function startOvertaken(fighter: Fighter) {
  const other = await fighter.another();
  const push = holdNext(fighter.phone, '/v1/sync/push', 'request');
  const starting = fighter.start();
  await push.reached;
  for (let count = 0; count < 3; count++) await other.drill();
  return { starting, release: push.release };
}

describe('starting a session', () => {
  it('spends one credit, and meets the paywall once none is left', async () => {
    const fighter = await free();
    const { practice, flowId } = fighter;
    await fighter.drill();
    expect(await practice.canStart({ flowId })).toMatchObject({ allowed: true, credits: 2 });
    await fighter.drill();
    await fighter.drill();
    await expect(fighter.start()).rejects.toMatchObject({
      code: 'NO_PRACTICE_CREDITS',
      gate: 'paywall',
    });
    const { items } = await fighter.ask('history');
    expect(items.map(({ offline }) => offline)).toEqual([false, false, false]);
  });

  it('counts the credits of unsent sessions offline, and none twice after a sync', async () => {
    const fighter = await free();
    fighter.phone.offline = true;
    await fighter.drill();
    await fighter.drill();
    expect(await fighter.credits()).toBe(1);
    fighter.phone.offline = false;
    await fighter.phone.sync();
    fighter.phone.offline = true;
    await fighter.drill();
    await expect(fighter.start()).rejects.toMatchObject({ code: 'NO_PRACTICE_CREDITS' });
  });

  it('keeps nothing of an online start that the server refuses', async () => {
    const fighter = await free();
    const { starting, release } = await startOvertaken(fighter);
    release();
    await expect(starting).rejects.toMatchObject({ code: 'NO_PRACTICE_CREDITS', gate: 'paywall' });
    expect([fighter.session, await fighter.practice.running.get()]).toEqual([null, false]);
    expect(fighter.phone.status).toMatchObject({ pendingCount: 0, setAsideCount: 0 });
    expect(await fighter.practice.history.list()).toHaveLength(3);
  });

  it('does not wait for a slow server, and keeps the session if that refuses too late', async () => {
    const fighter = await free();
    const { starting, release } = await startOvertaken(fighter);
    fighter.phone.clock.advance(2500);
    const id = await starting;
    await fighter.pass(1);
    expect(fighter.session).toMatchObject({ status: 'RUNNING_SET', remainingMs: 299_000 });
    await fighter.pass(900);
    release();
    await fighter.phone.sync();
    expect(await fighter.ask(`history/${id}`)).toMatchObject({
      status: 'completed',
      overdrawn: true,
    });
  });

  it('keeps a session whose start was lost on the way, though its flow is deleted meanwhile', async () => {
    const fighter = await free();
    const { phone } = await fighter.another();
    fighter.phone.intercept = (call, pass) =>
      call.path === '/v1/sync/push' ? Promise.reject(new TypeError('No signal')) : pass();
    const id = await fighter.drill();
    await phone.client.flows.delete(fighter.flowId);
    fighter.phone.intercept = undefined;
    await syncAll(phone, fighter.phone);
    expect(await fighter.ask(`history/${id}`)).toMatchObject({
      status: 'completed',
      offline: true,
    });
  });

  it('begins paused if the app has left the foreground meanwhile', async () => {
    const fighter = await free();
    const pull = holdNext(fighter.phone, '/v1/sync/pull');
    const starting = fighter.start();
    await pull.reached;
    await fighter.phone.client.sync.background();
    pull.release();
    await starting;
    expect(fighter.session).toMatchObject({ status: 'PAUSED', pausedBy: 'background' });
  });

  it('sets aside a session that is refused offline too, until it is retried', async () => {
    const fighter = await pro();
    const { client, server, userId } = fighter.phone;
    await client.flows.save({ name: 'Second' });
    const third = new Fighter(fighter.phone, (await client.flows.save({ name: 'Third' })).id);
    await fighter.phone.sync();
    await server.admin('POST', `/users/${userId}/plan`, { plan: 'free' });
    fighter.phone.offline = true;
    const id = await third.drill();
    fighter.phone.offline = false;
    await fighter.phone.sync();
    expect(await third.practice.history.get(id)).toMatchObject({ status: 'Sync error' });
    expect([(await third.practice.streak.get()).current, await third.credits()]).toEqual([0, 3]);
    await expect(third.start()).rejects.toMatchObject({ code: 'FLOW_READ_ONLY', gate: 'cap' });

    await client.flows.delete(fighter.flowId);
    await client.setAside.retry((await client.setAside.get())[0]!.opId);
    await fighter.phone.sync();
    expect(await third.ask(`history/${id}`)).toMatchObject({ status: 'completed' });
  });

  it('is held up by no refused edit of its flow, be that refused later or earlier', async () => {
    const fighter = await free();
    const { phone } = fighter;
    await doomedEdit(phone, fighter.flowId);
    phone.offline = true;
    await fighter.drill();
    phone.offline = false;
    await phone.sync();
    await fighter.drill();
    await phone.sync();

    expect(await phone.client.setAside.get()).toMatchObject([{ entityType: 'flow' }]);
    expect((await fighter.ask('history')).items).toMatchObject([
      { status: 'completed' },
      { status: 'completed' },
    ]);
    expect(await fighter.credits()).toBe(1);
  });

  it('works offline on a flow that the server has not seen', async () => {
    const phone = await gym.signedUp();
    phone.offline = true;
    const fighter = new Fighter(phone, (await phone.client.flows.save({ name: 'New' })).id);
    const id = await fighter.drill();
    await phone.client.flows.save({ id: fighter.flowId, name: 'Renamed' });
    phone.offline = false;
    await phone.sync();
    expect(await fighter.ask(`history/${id}`)).toMatchObject({
      status: 'completed',
      offline: true,
    });
  });

  it('is refused by name to a guest, for bad input, and while another runs', async () => {
    const guest = new Fighter(gym.guest(), randomUUID());
    await expect(guest.start()).rejects.toMatchObject({
      code: 'ACCOUNT_REQUIRED',
      gate: 'account',
    });
    const fighter = await free();
    const refusal = (request) =>
      fighter.practice
        .start({ flowId: fighter.flowId, items: [JAB], ...request })
        .catch(({ code, path }) => `${code} ${path}`);
    expect(await refusal({ items: [] })).toBe('INVALID_OP items');
    expect(await refusal({ items: [{ ...JAB, sets: '2' }] })).toBe('INVALID_OP items[0].sets');
    expect(await refusal({ inboxItemId: randomUUID() })).toBe('INVALID_OP flowId');
    expect(await refusal({ flowId: randomUUID() })).toBe('REFERENCE_MISSING flowId');
    expect(await refusal({ items: Array(5).fill({ ...JAB, sets: 1000 }) })).toBe(
      'ENTITY_TOO_LARGE items',
    );
    const taps = await Promise.all([refusal({}), refusal({})]);
    expect(taps.filter((answer) => answer.startsWith('SESSION_RUNNING'))).toHaveLength(1);
    expect(await fighter.credits()).toBe(2);
  });
});

describe('a running session', () => {
  it('reaches the server as the device saw it, though the plan lapses halfway', async () => {
    const fighter = await pro();
    const { practice, phone } = fighter;
    const running = follow(practice.running.watch());
    const id = await fighter.start();
    await running.reaches(true);
    await fighter.pass(100);
    await practice.completeSet();
    await fighter.pass(2);
    expect([await practice.undo(), await practice.undo()]).toEqual([true, false]);
    await phone.server.admin('POST', `/users/${phone.userId}/plan`, { plan: 'free' });
    await phone.sync();
    await Promise.all([
      practice.skipSet(),
      practice.addSet(),
      practice.skipRest(),
      practice.pause(),
    ]);
    await fighter.pass(30);
    await practice.resume();
    await fighter.pass(2000);
    await running.reaches(false);

    const durations = { workMs: 820_000, restMs: 120_000, pausedMs: 32_000, actualMs: 972_000 };
    expect(fighter.session).toMatchObject({ id, status: 'ENDED_COMPLETED', ...durations });
    const timeline = await practice.history.timeline(id);
    await phone.sync();
    expect(await fighter.ask(`history/${id}`)).toMatchObject({ ...durations, timeline });
    expect(await fighter.credits()).toBe(3);
  });

  it("moves on by its own timer, with cues that follow the user's settings and language", async () => {
    const fighter = await free();
    const cues: unknown[] = [];
    await fighter.phone.client.settings.save({ haptics: false });
    await fighter.start();
    fighter.phone.client.language.set(SPANISH);
    fighter.practice.onCue((cue) => cues.push(cue));
    await fighter.pass(299);
    fighter.phone.clock.advance(1000);
    await until(() => cues.length === 2, 'the rest begins');
    expect(fighter.session.status).toBe('RESTING');
    expect(fighter.session.label).toMatch(/^Descansando/);
    expect(cues).toMatchObject([
      { kind: 'setComplete', haptic: null, announcement: 'Serie completada' },
      { kind: 'restStart', sound: 'restStart' },
    ]);
  });

  it('sends a catch-up over thousands of entries in ops that the server takes', async () => {
    const fighter = await free();
    const id = await fighter.start([{ ...JAB, sets: 1000, setSeconds: 1, restSeconds: 1 }]);
    await fighter.pass(2000);
    await fighter.phone.sync();
    expect(await fighter.ask(`history/${id}`)).toMatchObject({ setsCompleted: 1000 });
    expect(await fighter.practice.history.timeline(id)).toHaveLength(2001);
  });

  it('saves a step with its entries or not at all, and catches up once the disk works', async () => {
    const fighter = await free();
    const { phone, practice } = fighter;
    const id = await fighter.start();
    phone.beforeSql = (sql) => {
      if (sql.includes('INTO ops')) throw new Error('The disk is full.');
    };
    await expect(practice.skipSet()).rejects.toThrow('full');
    await expect(fighter.pass(310)).rejects.toThrow('full');
    expect(fighter.session).toMatchObject({
      status: 'RESTING',
      saveError: { code: 'STORAGE_FAILED' },
    });
    expect(kinds(await practice.history.timeline(id))).toEqual(['start']);
    phone.beforeSql = undefined;
    await fighter.pass(1);
    expect(fighter.session).toMatchObject({ remainingMs: 49_000, saveError: null, setsSkipped: 0 });
    expect(kinds(await practice.history.timeline(id))).toEqual(['start', 'set']);
  });

  it('pauses in the background, and is saved as interrupted after five minutes there', async () => {
    const fighter = await free();
    const { sync } = fighter.phone.client;
    const away = async (seconds: number) => {
      await sync.background();
      fighter.phone.clock.advance(seconds * 1000);
      sync.foreground();
      await fighter.pass(0);
    };
    await fighter.start();
    await fighter.pass(10);
    await away(300);
    expect(fighter.session).toMatchObject({ pausedBy: 'background', remainingMs: 290_000 });
    await away(301);
    expect(fighter.session.status).toBe('ENDED_INTERRUPTED');
  });

  it('is offered after a crash, and resumes from its last save with no entry repeated', async () => {
    const fighter = await free();
    const id = await fighter.start();
    for (const seconds of [400, 5, 2]) await fighter.pass(seconds);
    await fighter.phone.crash();
    fighter.phone.clock.advance(600_000);
    expect(await fighter.loaded()).toMatchObject({ id, pausedBy: 'crash', remainingMs: 255_000 });
    await fighter.practice.resume();
    await fighter.pass(1000);
    await fighter.phone.sync();
    const summary = { status: 'completed', setsCompleted: 3, pausedMs: 602_000 };
    expect(await fighter.ask(`history/${id}`)).toMatchObject(summary);
  });

  it('keeps its completed sets when it is discarded after a crash', async () => {
    const fighter = await free();
    const id = await fighter.start();
    await fighter.pass(300);
    await fighter.phone.crash();
    expect(await fighter.practice.discard()).toBe(true);
    await fighter.phone.restart();
    expect(await fighter.loaded()).toBeNull();
    const { data } = (await fighter.practice.history.get(id))!;
    expect(data).toMatchObject({ status: 'interrupted', setsCompleted: 1 });
  });

  it('ends at a logout, whose last sync sends it', async () => {
    const fighter = await free();
    const id = await fighter.start();
    await fighter.pass(20);
    await fighter.practice.completeSet();
    expect(await fighter.phone.client.account.logOut()).toEqual({ unsentOps: 0 });
    expect(await fighter.loaded()).toBeNull();
    await fighter.phone.logIn();
    expect(await fighter.ask(`history/${id}`)).toMatchObject({
      status: 'interrupted',
      setsCompleted: 1,
    });
  });

  it('is hidden from another account, and offered when its own is back', async () => {
    const fighter = await free();
    const { phone } = fighter;
    const [id, email] = [await fighter.start(), phone.email];
    await phone.logIn((await gym.signedUp()).email);
    await fighter.pass(400);
    expect([fighter.session, await fighter.practice.skipSet()]).toEqual([null, false]);
    await phone.logIn(email);
    expect(await fighter.loaded()).toMatchObject({ id, pausedBy: 'crash', remainingMs: 300_000 });
  });
});

describe('history', () => {
  it('gives the totals and the streak offline that the server gives later', async () => {
    const fighter = await pro();
    const { practice, phone } = fighter;
    await phone.client.settings.save({ timeZone: 'Pacific/Auckland' });
    phone.offline = true;
    phone.clock.time -= DAY * 1000;
    const first = await fighter.drill();
    await fighter.pass(DAY);
    const second = await fighter.drill();
    expect((await practice.history.list()).map(({ id }) => id)).toEqual([second, first]);
    const local = { ...(await practice.stats.get()), streak: await practice.streak.get() };
    expect(local.streak).toMatchObject({ current: 2, lastDay: '2030-03-02' });
    phone.offline = false;
    await phone.sync();
    expect(await fighter.ask('stats')).toMatchObject(local);
  });

  it('follows practice and midnight in the streak and the maintenance lists', async () => {
    const fighter = await pro();
    const { practice, flowId, phone } = fighter;
    phone.offline = true;
    const [streak, lists] = [follow(practice.streak.watch()), follow(practice.maintenance.watch())];
    const due = (dueToday: number, overdue: number) => {
      const some = (count: number) => Array(count).fill(expect.anything());
      return lists.reaches({ dueToday: some(dueToday), overdue: some(overdue), overloaded: [] });
    };
    await practice.gameplans.save({
      name: 'Camp',
      items: [{ flowId, path: HOOK.path, everyDays: 1 }],
    });
    await due(1, 0);
    await fighter.drill();
    await due(0, 0);
    await fighter.pass(DAY);
    await streak.reaches(expect.objectContaining({ current: 1, atRisk: true }));
    await fighter.pass(DAY);
    await due(0, 1);
    await phone.client.flows.delete(flowId);
    await due(0, 0);
  });

  it("reads another device's timeline once, and then has it offline", async () => {
    const fighter = await free();
    const id = await fighter.drill();
    await fighter.practice.plannedSessions.save({
      name: 'Friday',
      at: '2030-03-08T18:00:00Z',
      flowId: fighter.flowId,
    });
    await fighter.phone.sync();
    const { practice, phone } = await fighter.another();
    const timeline = await practice.history.timeline(id);
    phone.offline = true;
    expect(kinds(timeline)).toEqual(['start', 'set', 'end']);
    expect(await practice.history.timeline(id)).toEqual(timeline);
    expect(await practice.plannedSessions.list()).toHaveLength(1);
    await expect(practice.history.timeline(randomUUID())).rejects.toMatchObject({
      code: 'NOT_FOUND',
    });
  });

  it('comes back to a restored server once, with the session that is still running', async () => {
    const fighter = await free();
    const other = await fighter.another();
    const restore = await backUp(gym.deployment);
    const finished = await fighter.drill();
    const running = await fighter.start();
    await fighter.pass(300);
    await syncAll(fighter.phone, other.phone);
    await restore(fighter.phone, other.phone);
    await fighter.pass(1000);
    await syncAll(fighter.phone, other.phone, fighter.phone);

    expect(await other.ask(`history/${finished}`)).toMatchObject({ status: 'completed' });
    expect(await other.ask(`history/${running}`)).toMatchObject({
      status: 'completed',
      setsCompleted: 3,
    });
    expect([await fighter.credits(), await other.credits()]).toEqual([1, 1]);
    expect([fighter.phone.status.setAsideCount, other.phone.status.setAsideCount]).toEqual([0, 0]);
    expect(await fighter.practice.history.timeline(running)).toHaveLength(7);
  });
});

describe('docs/client-practice.md', () => {
  it('has a screen that runs a session to its end', async () => {
    const fighter = await free();
    const spoken: string[] = [];
    const AccessibilityInfo = { announceForAccessibility: (text) => spoken.push(text) };
    const modules = {
      react,
      'react-native': { AccessibilityInfo, Button: 'Button', Text: 'Text' },
      'handz-sync-client/practice': practiceEntry,
      'handz-sync-client/react': reactEntry,
    };
    const [, source] = /```tsx\n([^]*?)```/.exec(readFileSync('docs/client-practice.md', 'utf8'))!;
    const { code } = transformSync(source!, { loader: 'tsx', format: 'cjs' });
    const module = { exports: {} as { Drill } };
    new Function('module', 'require', 'React', code)(module, (name) => modules[name], react);
    const props = { client: fighter.phone.client, flowId: fighter.flowId };
    const screen = render(react.createElement(module.exports.Drill, props));
    const shows = (text) => until(() => JSON.stringify(screen.toJSON()).includes(text), text);

    for (const title of ['Start', 'Completed Set', 'Skip Rest', 'Completed Set']) {
      await shows(title);
      await screen.root.findByProps({ title }).props.onPress();
    }
    await shows('Session complete');
    screen.unmount();
    expect(spoken[0]).toBe('Practice has begun. Jab, cross, set 1 of 2.');
  });
});
