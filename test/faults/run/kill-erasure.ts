import { isDeepStrictEqual } from 'node:util';
import type { Deployment } from '../../support/deployment.js';
import { requestDeletion, tracesOf } from '../../support/traces.js';
import { BusyDevice } from './busy-device.js';
import { Chance } from '../../simulation/chance.js';
import { comeBack, kill, type Stage } from './stage.js';
import { removeTrap, setTrap, trapped } from './traps.js';

const PUSHES = 5;

const steps = (user: string) => [
  ['its start', 'UPDATE ON handz.erasures', `NEW.user_id = ${user}`],
  [
    'its last event',
    'INSERT ON handz.events',
    `NEW.stream_id = ${user} AND NEW.type = 'ACCOUNT_ERASED'`,
  ],
  ['its seal', 'UPDATE ON handz.erasures', `NEW.user_id = ${user} AND NEW.sealed_at IS NOT NULL`],
  ['the removal of events', 'DELETE ON handz.events', `OLD.stream_id = ${user}`],
  ['the purge of read models', 'DELETE ON handz_read.state_streams', `OLD.stream_id = ${user}`],
  ['the removal of the user', 'DELETE ON handz.users', `OLD.id = ${user}`],
];

export async function killDuringErasure(stage: Stage) {
  const { rig, chance } = stage;
  const leaver = await rig.api.signUp('pro');
  const { userId } = leaver;
  const device = new BusyDevice(leaver, new Chance(chance.between(1, 2 ** 31)));
  for (let count = 0; count < PUSHES; count++) await device.pushNew();
  await rig.until(
    async () =>
      (await rig.sql('SELECT FROM handz_read.state_streams WHERE stream_id = $1', userId)).length,
    'the user is in a read model',
  );

  const [step, change, when] = chance.pick(steps(`'${userId}'`));
  await setTrap(rig, { change, when });
  await requestDeletion(leaver);
  await trapped(rig, `the erasure reaches ${step}`);
  const victim = await kill(stage, chance.pick(['server', 'postgres', 'both'] as const));

  await comeBack(stage);
  const finished = 'SELECT FROM handz.erasures WHERE user_id = $1 AND finished_at IS NOT NULL';
  await rig.until(async () => (await rig.sql(finished, userId)).length, 'the erasure ends');
  await removeTrap(rig);
  const left = {
    events: await rig.sql('SELECT type FROM handz.events WHERE stream_id = $1', userId),
    tables: await tracesOf(rig as unknown as Deployment, userId),
  };
  if (!isDeepStrictEqual(left, { events: [{ type: 'ACCOUNT_ERASED' }], tables: [] })) {
    throw new Error(`The erasure of ${userId} left ${JSON.stringify(left)}.`);
  }
  return `${victim}, in an erasure at ${step}`;
}
