import { chmod, mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Chance } from '../../simulation/chance.js';
import { auditLog, auditProjections, failOn } from './audit.js';
import { isAcknowledged } from './checker.js';
import { startCuttingProxy, type CuttingProxy } from './cutting-proxy.js';
import { fillDisk, roomFor } from './full-disk.js';
import { killDuringBackup } from './kill-backup.js';
import { killDuringErasure } from './kill-erasure.js';
import { killMigrations, MOST_MIGRATION_KILLS } from './kill-migration.js';
import { killDuringRebuild } from './kill-rebuild.js';
import { Load } from './load.js';
import { killAtRandom, killDuringStart } from './random-kills.js';
import { Rig } from './rig.js';
import { mountSmallDisk, type SmallDisk } from './small-disk.js';
import type { Stage } from './stage.js';

const CUT_ODDS = 0.08;

/** With the kill of a migration, which can only come first, these make ten. */
const KILLS = [
  ...(['server', 'postmaster', 'child', 'postgres', 'both'] as const).map(killAtRandom),
  killDuringStart,
  killDuringRebuild,
  killDuringBackup,
  killDuringErasure,
];

export interface Plan {
  kills: number;
  users: number;
  seed: number;
}

type Print = (line: string) => void;

/** Plays one run in a temporary folder, which is kept if the run fails. True if it passed. */
export async function runFaults(plan: Plan, print: Print, interrupted: AbortSignal) {
  const began = performance.now();
  const command = `npm run faults -- --kills ${plan.kills} --users ${plan.users} --seed ${plan.seed}`;
  print(command);
  // Root's own temp folder may be closed to the account that PostgreSQL runs as.
  const folder = await mkdtemp(
    join(process.geteuid?.() === 0 ? '/tmp' : tmpdir(), 'handz-faults-'),
  );
  await chmod(folder, 0o755);

  const rig = new Rig(folder);
  interrupted.addEventListener('abort', () => rig.fail(new Error('The run was interrupted.')));
  const load = new Load(new Chance(plan.seed + 2 ** 24), rig.fail);
  const proxy = await startCuttingProxy(() => rig.port, new Chance(plan.seed + 2 ** 25), CUT_ODDS);
  const stage = { rig, load, chance: new Chance(plan.seed) };
  let disk: SmallDisk | string | undefined;
  let failure: Error | undefined;
  try {
    await playKills(stage, plan, proxy, print);
    await audit(stage);
    disk = await mountSmallDisk(join(folder, 'disk'), await roomFor(rig.dataDir));
    if (typeof disk === 'string') {
      print(`Full disk: NOT RUN. It needs the right to mount a tmpfs on Linux (${disk}).`);
    } else {
      for await (const what of fillDisk(stage, disk)) print(`Full disk: ${what}`);
      await audit(stage);
    }
  } catch (error) {
    failure = error as Error;
  } finally {
    await rig.dispose();
    await Promise.all([load.abandon(), proxy.stop()]);
    if (typeof disk === 'object') await disk.unmount();
  }

  if (failure === undefined || interrupted.aborted) await rm(folder, { recursive: true });
  if (failure === undefined) print(summarise(load, proxy, performance.now() - began));
  else if (interrupted.aborted) print('Interrupted.');
  else print(`FAILED. ${explain(failure)}\nThe data and handz.log are in ${folder}.\n${command}`);
  return failure === undefined;
}

async function playKills(stage: Stage, { kills, users }: Plan, proxy: CuttingProxy, print: Print) {
  const { rig, load, chance } = stage;
  let done = 0;
  const report = (what: string) => print(`Kill ${++done} of ${kills}: ${what}`);

  const migrations = Math.min(Math.ceil(kills / (KILLS.length + 1)), MOST_MIGRATION_KILLS);
  for await (const what of killMigrations(stage, migrations)) report(what);
  for (let count = 0; count < users; count++) await load.addUser(rig.api, proxy.url);
  load.start();
  await rig.until(load.since('acknowledged'), 'every device has a push acknowledged');

  for (let deck: typeof KILLS = []; done < kills;) {
    if (deck.length === 0) deck = [...KILLS];
    const [play] = deck.splice(chance.between(0, deck.length - 1), 1);
    report(await play(stage));
  }
}

/** Lets the load end, checks everything, and stops the server. */
async function audit({ rig, load }: Stage) {
  let settled = false;
  load.settle().then(() => (settled = true), rig.fail);
  await rig.until(() => settled, 'every op has its answer');
  await rig.until(() => rig.api.caughtUp(), 'the projections have caught up');
  failOn([...(await auditLog(rig, load.told())), ...(await auditProjections(rig.api))]);
  const ended = await rig.stop();
  if (ended?.code !== 0) throw new Error(`The server did not stop cleanly: ${ended?.stderr}`);
}

function summarise(load: Load, { cuts }: CuttingProxy, milliseconds: number) {
  const answers = load.devices.flatMap(({ ops }) => ops.map(({ answers }) => answers[0]));
  const stored = answers.filter(isAcknowledged);
  const conflicts = stored.filter(({ status }) => status === 'conflict').length;
  const replayed = stored.filter((answer) => answer.replayed).length;
  const places = Object.entries(cuts).map(([where, count]) => `${count} ${where}`);
  return [
    `Connections cut: ${places.join(', ')}`,
    `Ops: ${stored.length} acknowledged (${conflicts} conflicts, ${replayed} only when resent), ${answers.length - stored.length} refused`,
    `Passed in ${Math.round(milliseconds / 1000)} s: no op lost or doubled, no gap, and every projection verifies.`,
  ].join('\n');
}

function explain({ message, cause }: Error): string {
  return cause instanceof Error ? `${message} ${explain(cause)}` : message;
}
