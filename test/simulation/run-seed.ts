import { checkInvariants } from './invariants.js';
import { beginSharing, runWorker } from './sharing.js';
import { SimDevice } from './sim-device.js';
import type { SimUser } from './sim-server.js';
import { World } from './world.js';

const STEPS = 70;
const HOUR = 3_600_000;

const ACTIONS = {
  create: 10,
  edit: 22,
  typeInEditor: 14,
  pin: 3,
  changeSettings: 4,
  remove: 6,
  restore: 4,
  undoOrRedo: 4,
  resolve: 3,
  handleSetAside: 4,
  syncNow: 4,
  cancelSync: 1,
  leaveAndReturn: 1,
};

const SHARE_ACTIONS = {
  resolve: 9,
  invite: 5,
  accept: 8,
  setRole: 2,
  endShare: 2,
  sendFlow: 4,
  linkOrRevoke: 4,
  acceptOrDismiss: 4,
};

export const isSharing = (seed: number) => seed % 3 === 0;

/** Plays one seed to its end. The same seed gives the same run. */
export async function runSeed(seed: number) {
  const world = new World(seed);
  try {
    await (isSharing(seed) ? setUpSharing(world) : setUp(world));
    await playWithFaults(world);
    await calmDown(world);
    if (world.violations.length === 0) await checkInvariants(world);
  } catch (error) {
    world.violations.push(`The run threw ${(error as Error).stack}`);
  }
  for (const { disk } of world.devices) disk.close();
  return world;
}

async function setUp(world: World) {
  const { chance, devices, server, scheduler } = world;
  // On the Free plan the flow cap rejects many ops.
  const user = server.addUser('coach');
  if (chance.odds(0.6)) await server.grant(user.userId, 'pro');
  for (const name of ['phone', 'tablet', 'laptop'].slice(0, chance.between(2, 3))) {
    addDevice(world, user, name);
  }
  // The last device may join late, and so make a first sync among the faults.
  for (const device of devices.slice(0, 2)) world.act(device, 'logIn');
  await scheduler.run(1_000);
}

async function setUpSharing(world: World) {
  const { chance, devices, server, scheduler } = world;
  for (const handle of ['coach', 'ana', 'ben']) {
    const user = server.addUser(handle);
    if (handle === 'coach' || chance.odds(0.4)) await server.grant(user.userId, 'pro');
    addDevice(world, user, `${handle}'s phone`);
  }
  if (chance.odds(0.4)) {
    const user = chance.pick(server.users);
    addDevice(world, user, `${user.handle}'s tablet`);
  }
  runWorker(world);
  await beginSharing(world);
  for (const device of devices.slice(0, 3)) world.act(device, 'logIn');
  await scheduler.run(3_000);
}

function addDevice(world: World, user: SimUser, name: string) {
  const { chance } = world;
  const settings = {
    live: chance.odds(0.5),
    pageSize: chance.pick([3, 10, 500]),
    editDelayMs: chance.pick([0, 500, 5_000]),
  };
  world.devices.push(new SimDevice(world, user, name, settings));
}

/** Each seed turns on its own mix of faults, so that no fault always hides behind another. */
async function playWithFaults(world: World) {
  const { chance, devices, network, scheduler } = world;
  const some = (weight: number, odds = 0.6) => (chance.odds(odds) ? weight : 0);
  network.faultRate = chance.pick([0, 0.05, 0.15, 0.3]);
  network.bodyLimit = chance.pick([Infinity, Infinity, 1_200]);
  const weights = {
    act: 70,
    actAmidAnswer: 8,
    toggleOffline: some(8, 0.8),
    crashSoon: some(8),
    diskError: some(2, 0.3),
    skewClock: some(2),
    clone: some(2, 0.3),
    restore: some(3, 0.5),
    forget: some(2, 0.25),
    logOutage: world.sharing ? some(6) : 0,
    changePlan: world.sharing ? some(2, 0.3) : 0,
  };
  const actions = world.sharing ? { ...ACTIONS, ...SHARE_ACTIONS } : ACTIONS;

  for (let step = 0; step < STEPS; step++) {
    const device = chance.pick(devices);
    const event = chance.weighted(weights);
    const signedOut = device.account === 'guest' || device.account === 'expired';
    if (signedOut && chance.odds(0.5)) world.act(device, 'logIn');
    else if (event === 'act') world.act(device, chance.weighted(actions));
    else {
      world.count(event);
      world.note(device.name, event);
      strike(world, device, event);
    }
    await scheduler.run(chance.pick([0, 100, 1_000, 3_000, 8_000]));
  }
}

function strike(world: World, device: SimDevice, event: string) {
  const { chance, devices, server, ledger } = world;
  switch (event) {
    case 'actAmidAnswer':
      return (device.atNextAnswer = () => world.act(device, 'edit'));
    case 'toggleOffline':
      return (device.offline = !device.offline);
    case 'crashSoon':
      return (device.fuse = { kind: 'crash', steps: chance.between(0, 60) });
    case 'diskError':
      return (device.fuse = { kind: 'diskError', steps: chance.between(0, 60) });
    case 'skewClock':
      return (device.skew = chance.between(-1_000, 1_000) * chance.pick([1_000, HOUR]));
    case 'forget':
      return world.act(device, chance.pick(['clearCache', 'logOut'] as const));
    case 'changePlan':
      return world.scheduler.after(0, () =>
        server.grant(device.user.userId, chance.pick(['free', 'pro'] as const)).catch(() => {}),
      );
    case 'logOutage': {
      // One of the next appends fails, such as the second of a participant's op.
      let appends = chance.between(0, 3);
      const when = chance.pick(['before', 'after'] as const);
      return (server.log.outage = () => (appends-- === 0 ? when : undefined));
    }
    case 'clone':
      if (devices.length === 4) return;
      return devices.push(
        new SimDevice(
          world,
          device.user,
          `${device.name}+${devices.length}`,
          device.settings,
          device.disk.copy(),
        ),
      );
    case 'restore': {
      const events = world.events();
      // A backup holds all of a push or none of it.
      const timeOf = (index: number) => events[index]?.event.recordedAt;
      let kept = chance.between(0, events.length);
      while (kept > 0 && timeOf(kept - 1) === timeOf(kept)) kept--;
      world.note('server', 'goes back from', events.length, 'to', kept);
      // A device that is still starting may have no tables yet.
      const started = devices.filter(({ disk }) => disk.ready);
      ledger.noteRestore(events, kept, new Map(started.map((d) => [d.name, d.holdings])));
      server.restore(kept);
      world.audience.restored();
      if (chance.odds(0.3)) server.sessions.endAll();
      return world.network.wakeLongPolls();
    }
  }
}

/** The faults stop. Nobody edits or taps "Retry now": people only sign in and reopen the app. */
async function calmDown(world: World) {
  const { devices, network, scheduler, server } = world;
  world.note('faults stop');
  network.faultRate = 0;
  server.log.outage = undefined;
  for (const device of devices) {
    Object.assign(device, { offline: false, fuse: undefined, atNextAnswer: undefined });
  }
  const head = () => server.log.lastPosition;
  const idle = ({ alive, account, status }: SimDevice) =>
    alive && account === 'signedIn' && !status.syncing && !status.pendingCount && !status.lastError;

  // Requests that are still on their way, and duplicates of them, arrive within this time.
  await scheduler.run(50_000);
  for (let round = 0, before: string | undefined; round < 20; round++) {
    if (before === head() && devices.every(idle) && (!world.sharing || server.worker.idle)) return;
    before = devices.every(idle) ? head() : undefined;
    for (const device of devices) {
      if (device.account === 'guest' || device.account === 'expired') world.act(device, 'logIn');
    }
    if (before === undefined) await scheduler.run(60_000, () => devices.every(idle));
    else {
      // Longer than any skew, so that every device finds its data stale.
      scheduler.time += 2_400 * HOUR;
      for (const { client } of devices) client.sync.foreground();
      await scheduler.run(2_000);
      await scheduler.run(60_000, () => devices.every(idle));
    }
  }
  const stuck = devices.filter((device) => !idle(device));
  const states = stuck.map(({ name, status }) => `${name} ${JSON.stringify(status)}`);
  world.violations.push(`A queue never drained: ${states.join(', ')}`);
}
