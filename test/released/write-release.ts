// Not a spec: `npm run freeze` alone runs this.
import { cpSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Database from 'libsql';
import { runBackup } from '../../src/backup/archive-jobs.js';
import { COMMANDS } from '../../src/cli/commands.js';
import { readSettings } from '../../src/settings/read-settings.js';
import { VERSION } from '../../src/version.js';
import { Phone } from '../client/phone.js';
import { makeAuthority } from '../support/app-store/authority.js';
import { appStoreEnv } from '../support/app-store/store-subscription.js';
import { temporaryFolders } from '../support/client/temporary-folder.js';
import { sharedDeployment } from '../support/deployment.js';
import { clientTypes } from './client-types.js';
import { screensOf } from './device-screens.js';
import { migrations } from './migrations.js';
import { names } from './names.js';
import { QUIET_JOB, RELEASED } from './releases.js';
import { answersTo, pseudonyms } from './server-answers.js';
import { commandSurface } from './shapes/command-surface.js';
import { playDeviceStory } from './story/device-story.js';
import { ServerStory } from './story/server-story.js';

const deployment = sharedDeployment('PostgreSQL');
const draft = temporaryFolders()();

it(`freezes ${VERSION}`, async () => {
  const authority = makeAuthority();
  deployment.onDispose(async () => authority.remove());
  const node = await deployment.start('all', appStoreEnv(authority));
  const story = await new ServerStory(deployment, node, authority).play();

  const phone = new Phone(node);
  phone.clock.time = deployment.clock.time;
  await playDeviceStory(phone, story);
  await writeDevice(phone);
  write('openapi.json', await node.ok('GET', '/openapi.json'));
  await writeBackup(node, story);
  write('client-types.json', clientTypes());
  write('commands.json', commandSurface(COMMANDS.map((make) => make())));
  write('names.json', names());
  write('migrations.json', await migrations());

  // Only now, so that a failure leaves the earlier files whole.
  rmSync(join(RELEASED, VERSION), { recursive: true, force: true });
  mkdirSync(RELEASED, { recursive: true });
  cpSync(draft, join(RELEASED, VERSION), { recursive: true });
}, 600_000);

async function writeDevice(phone: Phone) {
  await phone.restart();
  const screens = await screensOf(phone);
  await phone.client.close();
  const database = new Database(join(phone.directory, 'handz.db'));
  database.prepare('VACUUM INTO ?').run(join(draft, 'device.db'));
  database.close();
  cpSync(join(phone.directory, 'uploads'), join(draft, 'device-uploads'), { recursive: true });
  const { email, clock, secrets } = phone;
  write('device.json', { time: clock.time, email, secrets: Object.fromEntries(secrets), screens });
}

/** The answers come from a node with no worker, so that nothing is written after them. */
async function writeBackup(worker, { coach, student, leaver, jab }: ServerStory) {
  const { clock, env } = deployment;
  const { key: apiKey } = await worker.admin('POST', '/keys', { name: 'reports', role: 'analyst' });
  await worker.caughtUp();
  await worker.stop();
  const node = await deployment.start('api');
  const users = [];
  for (const user of [coach.on(node), student.on(node)]) {
    const { cursor } = await user.pull({ limit: 1 });
    users.push({ ...user, api: undefined, cursor, answers: await answersTo(user) });
  }
  write('backup.json', {
    time: clock.time,
    users,
    erased: { email: leaver.email },
    resent: jab,
    apiKey,
    pseudonyms: await pseudonyms(node),
  });
  await runBackup(readSettings(env), join(draft, 'backup.jsonl.gz'), { ...QUIET_JOB, clock });
}

function write(name: string, value: object) {
  writeFileSync(join(draft, name), `${layOut(JSON.parse(JSON.stringify(value)))}\n`);
}

/** A line for each route, type or name, so that the files are short and their diffs can be read. */
function layOut(value: unknown, indent = ''): string {
  const whole = JSON.stringify(value);
  const deep = indent.length >= 8 || (indent.length >= 4 && whole.length < 4000);
  if (typeof value !== 'object' || value === null || deep) return whole;
  const inner = `${indent}  `;
  const lines = Object.entries(value).map(
    ([key, it]) =>
      inner + (Array.isArray(value) ? '' : `${JSON.stringify(key)}: `) + layOut(it, inner),
  );
  return `${whole[0]}\n${lines.join(',\n')}\n${indent}${whole.at(-1)}`;
}
