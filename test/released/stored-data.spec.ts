import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { nodeSqlite } from '../../client/src/drivers/node.js';
import { memorySecureStore } from '../../client/src/index.js';
import { REGISTRY } from '../../domain/registry.js';
import { runRestore } from '../../src/backup/archive-jobs.js';
import { readSettings } from '../../src/settings/read-settings.js';
import { VERSION } from '../../src/version.js';
import { ManualClock } from '../client/manual-clock.js';
import { Phone } from '../client/phone.js';
import { Device, PASSWORD, type Api } from '../support/api.js';
import { temporaryFolders } from '../support/client/temporary-folder.js';
import { Deployment, type LogKind } from '../support/deployment.js';
import { handz } from '../support/handz-command.js';
import { newMove } from '../support/ops.js';
import { featuresOf, screensOf } from './device-screens.js';
import { eventTypes } from './names.js';
import { frozenFile, frozenJson, QUIET_JOB, releases } from './releases.js';
import { answersTo, pseudonyms } from './server-answers.js';

const TEN_YEARS = 3653 * 86_400_000;
const newFolder = temporaryFolders();

function archivedEvents(version: string) {
  return gunzipSync(readFileSync(frozenFile(version, 'backup.jsonl.gz')))
    .toString()
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line))
    .filter(({ kind }) => kind === 'event');
}

/** A copy, since opening a database migrates it. */
function deviceDatabase(version: string) {
  const directory = newFolder();
  cpSync(frozenFile(version, 'device.db'), join(directory, 'handz.db'));
  return nodeSqlite({ directory });
}

describe('the frozen data', () => {
  const lacking = (all: Iterable<string>, held: string[]) =>
    [...all].filter((type) => !held.includes(type));

  it('includes this version', () => {
    expect(releases()).toContain(VERSION);
  });

  it('has every event type and entity type in a backup', () => {
    const events = releases().flatMap(archivedEvents);
    const changes = events.flatMap(({ body }) => JSON.parse(body).changes);
    const entities = changes.filter(({ data }) => data).map(({ entityType }) => entityType);

    expect(
      lacking(
        eventTypes(),
        events.map(({ type }) => type),
      ),
    ).toEqual([]);
    expect(lacking(REGISTRY.keys(), entities)).toEqual([]);
  });

  it('has every entity type on a device', async () => {
    const held = [];
    for (const version of releases()) {
      const database = await deviceDatabase(version)({ name: 'handz' });
      held.push(...(await database.query('SELECT * FROM entities WHERE data_json IS NOT NULL')));
      await database.close();
    }

    expect(
      lacking(
        REGISTRY.keys(),
        held.map((row) => row.entity_type),
      ),
    ).toEqual([]);
  });
});

describe.each(releases())('the data of release %s', (version) => {
  const backup = frozenJson(version, 'backup.json');
  const device = frozenJson(version, 'device.json');

  /** Restores the backup for one `describe`, and serves it on a clock that stands at `time`. */
  function restored(logKind: LogKind, time: number) {
    const deployment = new Deployment(logKind);
    const served = { node: undefined as unknown as Api };
    beforeAll(async () => {
      await deployment.create();
      const file = frozenFile(version, 'backup.jsonl.gz');
      await runRestore(readSettings(deployment.env), file, QUIET_JOB);
      deployment.clock.time = time;
      served.node = await deployment.start();
      await served.node.caughtUp();
    });
    afterAll(() => deployment.dispose());
    return served;
  }

  const signedIn = (node: Api, { email, userId, id, token, refreshToken }) =>
    new Device(node, email, userId, id, token, refreshToken);

  function oldPhone(node: Api, time: number) {
    const clock = Object.assign(new ManualClock(), { time });
    const secureStore = memorySecureStore(new Map(Object.entries(device.secrets)));
    const phone = new Phone(
      node,
      {},
      { clock, secureStore, openDatabase: deviceDatabase(version) },
    );
    const uploads = join(phone.directory, 'uploads');
    cpSync(frozenFile(version, 'device-uploads'), uploads, { recursive: true });
    return phone;
  }

  /** Every op that waited is in the log under its own id, and the video has been attached. */
  async function sendsItsWork(phone: Phone) {
    const { media } = featuresOf(phone);
    await phone.sync();
    expect(await media.uploadNow()).toEqual({ ok: true });

    const { events } = await (await phone.server.logIn(device)).pullAll();
    const waited = device.screens.queue.filter(({ state }) => state === 'queued');
    const { setAside, videos } = await screensOf(phone);
    expect(waited.length).toBeGreaterThan(0);
    expect(events.map(({ opId }) => opId)).toEqual(
      expect.arrayContaining(waited.map(({ opId }) => opId)),
    );
    expect(setAside).toMatchObject(device.screens.setAside);
    expect(videos.map(({ id }) => id)).toContain(device.screens.uploads[0].id);
  }

  describe('restored to PostgreSQL', () => {
    const served = restored('PostgreSQL', backup.time);

    it('gives each user the answers that they had, on the tokens that they had', async () => {
      for (const user of backup.users) {
        expect(await answersTo(signedIn(served.node, user))).toMatchObject(user.answers);
      }
    });

    it('honours their cursors, marks, receipts, refresh tokens and passwords', async () => {
      const [{ cursor, answers }] = backup.users;
      const coach = signedIn(served.node, backup.users[0]);
      await coach.refresh();

      const { events } = await coach.pullAll({ cursor, seen: answers.head.mark });
      expect(events.at(-1)).toMatchObject(answers.events.at(-1));
      expect(await coach.send(backup.resent)).toMatchObject({ status: 'applied', replayed: true });
      expect((await served.node.logIn(coach)).userId).toBe(coach.userId);
    });

    it('keeps an erased account erased, and the keys and pseudonyms of analysts', async () => {
      const { node } = served;
      const json = { ...backup.erased, password: PASSWORD, device: { id: backup.users[0].id } };

      expect((await node.call('POST', '/v1/auth/login', { json })).status).toBe(401);
      expect((await node.ok('GET', '/v1/admin/me', { token: backup.apiKey })).role).toBe('analyst');
      expect(await pseudonyms(node)).toMatchObject(backup.pseudonyms);
    });

    it('folds into every projection', async () => {
      const { items } = await served.node.admin('GET', '/projections');

      expect(items.flatMap(({ parked }) => parked)).toEqual([]);
      expect(await handz(served.node, ['projections', 'verify'])).toMatchObject({ code: 0 });
    });

    it('shows on the device what it showed, offline, and then sends what was unsent', async () => {
      const phone = oldPhone(served.node, device.time);

      expect(await screensOf(phone)).toMatchObject(device.screens);
      expect(phone.calls).toEqual([]);
      await sendsItsWork(phone);
    });
  });

  describe('restored to EventStoreDB, ten years later', () => {
    const later = backup.time + TEN_YEARS;
    const served = restored('EventStoreDB', later);

    it('has the whole log of each user, and takes more', async () => {
      for (const { email, answers } of backup.users) {
        const user = await served.node.logIn({ email });
        const { events } = await user.pullAll();

        expect(events.slice(0, answers.events.length)).toMatchObject(answers.events);
        expect(await user.send(newMove())).toMatchObject({ status: 'applied' });
      }
    });

    it("takes the device's unsent work, once its user has logged in again", async () => {
      const phone = oldPhone(served.node, later);
      expect(await phone.client.flows.list()).toMatchObject(device.screens.flows);

      await phone.logIn(device.email);
      await sendsItsWork(phone);
    });
  });
});
