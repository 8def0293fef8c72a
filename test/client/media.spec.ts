import * as fs from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { nodeFiles } from '../../client/src/drivers/node.js';
import { spanish } from '../../client/src/languages/es.js';
import { createMedia, expoFiles } from '../../client/src/media/index.js';
import { describeWithBrowser } from '../support/browser.js';
import { PROJECT_ROOT } from '../support/server-process.js';
import { runExample } from '../support/run-example.js';
import { until } from '../support/until.js';
import { attached, MIB, sha256Of, video } from '../support/videos.js';
import { backUp } from './back-up.js';
import { doomedEdit, follow, phonesOnServer, problem, type Phone } from './phone.js';

const gym = phonesOnServer(async () => ({
  HANDZ_PRODUCT_VALUES: JSON.stringify({ mediaCapBytes: 2 * MIB }),
}));

const filesOf = (phone: Phone) => nodeFiles({ directory: join(phone.directory, 'uploads') });
const mediaOf = (phone: Phone) => createMedia(phone.client, { files: filesOf(phone) });
const chunksOf = (phone: Phone) =>
  phone.calls.filter(({ path }) => path.startsWith('/v1/uploads/'));
const bytesSent = (phone: Phone) => chunksOf(phone).reduce((sum, { bytes }) => sum + bytes, 0);
const reserved = async ({ userId }: Phone) =>
  (await gym.deployment.sql('SELECT FROM handz.uploads WHERE user_id = $1', userId)).length;

async function proPhone(settings = {}) {
  const phone = await gym.guest(settings).signUp('pro');
  mediaOf(phone);
  return phone.sync();
}

/** The picker's own file is gone as soon as the app has attached it. */
async function film(phone: Phone, bytes: Buffer) {
  const move = await phone.client.moves.save({ name: 'Jab' });
  const picked = join(phone.directory, 'picked.mp4');
  fs.writeFileSync(picked, bytes);
  const id = await mediaOf(phone).attach(
    picked,
    { entityType: 'move', entityId: move.id },
    { name: 'Round 1' },
  );
  fs.rmSync(picked);
  return { id, move };
}

/** Lets one chunk through, and leaves the next without an answer. */
function stallSecondChunk(phone: Phone) {
  return new Promise<void>((resolve) => {
    phone.intercept = (call, pass) => {
      if (chunksOf(phone)[1] !== call) return pass();
      resolve();
      return new Promise(() => undefined);
    };
  });
}

async function played(phone: Phone, id: string) {
  const { pathname, search } = new URL((await mediaOf(phone).playback(id)).url);
  return sha256Of(
    Buffer.from(await (await fetch(gym.server.url + pathname + search)).arrayBuffer()),
  );
}

describe('attaching a video', () => {
  it('waits offline, and uploads by itself on reconnect, to the move as it then is', async () => {
    const phone = await proPhone({ automatic: true });
    const media = mediaOf(phone);
    const bytes = video(MIB);
    const pending = follow(media.pending.watch());
    phone.offline = true;
    phone.client.sync.setConditions({ network: 'none' });

    const { id, move } = await film(phone, bytes);
    await phone.client.moves.save({ id: move.id, name: 'Double jab' });
    await pending.reaches([
      expect.objectContaining({ id, label: 'Waiting for connection', sentBytes: 0 }),
    ]);
    phone.offline = false;
    phone.client.sync.setConditions({ network: 'wifi' });

    await until(() => media.videos.get(id), 'it is attached');
    await pending.reaches([]);
    expect(pending.seen.flat()).toContainEqual(
      expect.objectContaining({ state: 'uploading', sentBytes: MIB / 4 }),
    );
    const tablet = await (await phone.another()).sync();
    expect((await mediaOf(tablet).videos.get(id))!.data).toMatchObject({
      name: 'Round 1',
      attachTo: { entityId: move.id },
    });
    expect(await tablet.names()).toEqual(['Double jab']);
    expect(await played(tablet, id)).toBe(sha256Of(bytes));
    await until(async () => (await filesOf(phone).list()).length === 0, 'the copy is removed');
  });

  it('is not held up by a refused edit of its flow', async () => {
    const phone = await proPhone();
    const { id: entityId } = await phone.client.flows.save({ name: 'Counters' });
    await doomedEdit(await phone.sync(), entityId);
    const picked = join(phone.directory, 'picked.mp4');
    fs.writeFileSync(picked, video(1024));

    const id = await mediaOf(phone).attach(picked, { entityType: 'flow', entityId });
    await mediaOf(phone).uploadNow();

    expect(await mediaOf(phone).videos.get(id)).toMatchObject({ status: 'Saved' });
    expect(phone.status.setAsideCount).toBe(1);
  });

  it('shows a Free user the paywall, and stores nothing', async () => {
    const phone = await gym.signedUp();

    await expect(film(phone, video(100))).rejects.toMatchObject({
      code: 'PRO_REQUIRED',
      gate: 'paywall',
    });

    expect(await filesOf(phone).list()).toEqual([]);
  });

  it('names what is wrong with a file or a target, in the language of the app', async () => {
    const phone = await proPhone();
    const media = mediaOf(phone);
    const target = { entityType: 'move', entityId: phone.userId } as const;
    phone.client.language.set(spanish);

    await expect(film(phone, Buffer.alloc(0))).rejects.toMatchObject({
      messageKey: 'media.emptyFile',
    });
    await expect(media.attach(join(phone.directory, 'none'), target)).rejects.toMatchObject({
      code: 'FILE_UNREADABLE',
    });
    await expect(media.attach('', { ...target, entityId: 'x' })).rejects.toMatchObject({
      path: 'attachTo.entityId',
    });
    expect(media.privacyNotice()).toMatch(/solo para ti/);
  });

  it('sends the user to the storage screen at the cap, and goes on once there is room', async () => {
    const phone = await proPhone();
    const media = mediaOf(phone);
    const [old, fresh] = [await film(phone, video(1.5 * MIB)), await film(phone, video(MIB, 1))];

    expect(await media.uploadNow()).toMatchObject({
      error: { code: 'MEDIA_CAP_REACHED', gate: 'cap' },
    });
    expect(await media.pending.get()).toMatchObject([{ id: fresh.id, state: 'blocked' }]);
    expect(await media.usage.get()).toEqual({
      usedBytes: 1.5 * MIB,
      capBytes: 2 * MIB,
      pendingBytes: MIB,
    });

    await media.remove(old.id);
    expect(await media.videos.list()).toEqual([]);
    await until(async () => (await phone.sync()) && media.videos.get(fresh.id), 'it is attached');
  });

  it('goes on after a crash from where the server is, and holds up no sync meanwhile', async () => {
    const phone = await proPhone();
    const bytes = video(MIB);
    const { id } = await film(phone, bytes);
    const stalled = stallSecondChunk(phone);
    await phone.sync();
    await stalled;
    await phone.client.moves.save({ name: 'Hook' });
    await phone.sync();
    expect(await phone.serverNames()).toEqual(['Hook', 'Jab']);

    await phone.crash();
    phone.intercept = undefined;
    phone.calls.length = 0;

    expect(await mediaOf(phone).uploadNow()).toEqual({ ok: true });
    expect(bytesSent(phone)).toBe(0.75 * MIB);
    expect(await played(phone, id)).toBe(sha256Of(bytes));
  });

  it('sends the same content once, though answers are lost', async () => {
    const phone = await proPhone();
    const media = mediaOf(phone);
    await film(phone, video(MIB));
    await film(phone, video(MIB));
    phone.intercept = async ({ path }, pass) => {
      const answer = await pass();
      return path.startsWith('/v1/uploads/') ? Promise.reject(new TypeError('lost')) : answer;
    };

    await until(async () => (await media.uploadNow()).ok, 'both are sent');

    expect(bytesSent(phone)).toBe(MIB);
    expect(await media.videos.list()).toHaveLength(2);
    expect((await media.usage.get()).usedBytes).toBe(MIB);
  });

  it('backs off after a failure, and then tries again by itself', async () => {
    const phone = await proPhone({ automatic: true });
    const media = mediaOf(phone);
    phone.intercept = async ({ path }, pass) =>
      path === '/v1/uploads' ? problem(503, 'UNAVAILABLE') : pass();
    const { id } = await film(phone, video(100));
    await until(async () => (await media.pending.get())[0]!.error, 'it has failed');
    phone.intercept = undefined;
    await phone.sync();
    await phone.sync();
    expect(await reserved(phone)).toBe(0);

    phone.clock.advance(1000);

    await until(() => media.videos.get(id), 'it is attached');
  });

  it('keeps off a network that the settings rule out', async () => {
    const phone = await proPhone({ automatic: true, networks: ['wifi'] });
    phone.client.sync.setConditions({ network: 'cellular' });
    const { id } = await film(phone, video(100));
    await phone.sync();
    await phone.sync();
    expect(await reserved(phone)).toBe(0);

    phone.client.sync.setConditions({ network: 'wifi' });

    await until(() => mediaOf(phone).videos.get(id), 'it is attached');
  });

  it('sends the file again if the server has lost the upload before it is attached', async () => {
    const phone = await proPhone();
    const media = mediaOf(phone);
    const { id } = await film(phone, video(100));
    await phone.sync();
    await until(async () => (await media.pending.get())[0]!.state === 'attaching', 'it is sent');

    await gym.deployment.sql('DELETE FROM handz.uploads WHERE user_id = $1', phone.userId);

    expect(await media.uploadNow()).toEqual({ ok: true });
    expect(await played(phone, id)).toBe(sha256Of(video(100)));
    expect(phone.status.setAsideCount).toBe(0);
  });

  it('keeps a video through a downgrade and a logout, and sends it when Pro is back', async () => {
    const phone = await proPhone();
    const media = mediaOf(phone);
    const plan = `/users/${phone.userId}/plan`;
    const { id } = await film(phone, video(100));
    await gym.server.admin('POST', plan, { plan: 'free' });
    expect(await media.uploadNow()).toMatchObject({ error: { gate: 'paywall' } });

    await phone.client.account.logOut();
    await gym.server.admin('POST', plan, { plan: 'pro' });
    await phone.logIn();

    await until(async () => (await phone.sync()) && media.videos.get(id), 'it is attached');
  });

  it("reads pieces through Expo's file API, as the docs show", async () => {
    const phone = await (await gym.guest().signUp('pro')).sync();
    class Entry {
      uri: string;
      constructor(...path: string[]) {
        this.uri = join(...path);
      }
      get exists() {
        return fs.existsSync(this.uri);
      }
      get size() {
        return fs.statSync(this.uri).size;
      }
      create = () => fs.mkdirSync(this.uri);
      list = () => fs.readdirSync(this.uri).map((name) => ({ name }));
      copy = ({ uri }) => fs.copyFileSync(this.uri, uri);
      delete = () => fs.rmSync(this.uri);
      open() {
        const all = fs.readFileSync(this.uri);
        const handle = {
          offset: 0,
          close() {},
          readBytes: (length) => all.subarray(handle.offset, handle.offset + length),
        };
        return handle;
      }
    }
    const FileSystem = {
      File: Entry,
      Directory: Entry,
      Paths: { document: { uri: phone.directory } },
    };
    const { client } = phone;
    const asset = { uri: join(phone.directory, 'picked.mp4') };
    fs.writeFileSync(asset.uri, video(MIB));
    const move = await client.moves.save({ name: 'Jab' });
    const given = { client, asset, move, FileSystem, createMedia, expoFiles };

    const id = await runExample('docs/media.md', given, 'id');

    expect(await played(phone, id)).toBe(sha256Of(video(MIB)));
    expect(await expoFiles(FileSystem).list()).toEqual([]);
  });
});

describe('removing a pending upload', () => {
  it('stops it midway, and frees its file and its reservation', async () => {
    const phone = await proPhone();
    const media = mediaOf(phone);
    const { id } = await film(phone, video(MIB));
    const stalled = stallSecondChunk(phone);
    await phone.sync();
    await stalled;

    await media.remove(id);

    expect([await media.pending.get(), await filesOf(phone).list()]).toEqual([[], []]);
    await until(async () => (await reserved(phone)) === 0, 'the reservation is gone');
  });

  it.each(['accepts', 'refuses'])(
    'leaves nothing when the server then %s its queued op',
    async (answer) => {
      const phone = await proPhone();
      const media = mediaOf(phone);
      const { id } = await film(phone, video(100));
      await phone.sync();
      await until(async () => (await media.pending.get())[0]!.state === 'attaching', 'it is sent');
      if (answer === 'refuses')
        await gym.server.admin('POST', `/users/${phone.userId}/plan`, { plan: 'free' });

      await media.remove(id);
      await media.uploadNow();

      expect([await media.pending.get(), await media.videos.list()]).toEqual([[], []]);
      expect(phone.status).toMatchObject({ pendingCount: 0, setAsideCount: 0 });
      expect(await phone.serverNames('media')).toEqual([]);
    },
  );
});

describe('after the server is restored', () => {
  it('gives back what it can, deletes what was deleted, and names the video that is lost', async () => {
    const phone = await proPhone();
    const media = mediaOf(phone);
    const deleted = await film(phone, video(100));
    await media.uploadNow();
    const restore = await backUp(gym.deployment);
    const [again, lost] = [await film(phone, video(100)), await film(phone, video(100, 1))];
    await media.uploadNow();
    await media.remove(deleted.id);
    await phone.sync();

    await restore(phone);
    await phone.client.sync.now();

    expect(await phone.client.setAside.get()).toMatchObject([
      { entityId: lost.id, data: { name: 'Round 1' }, error: { messageKey: 'media.lost' } },
    ]);
    await media.remove(lost.id);
    await phone.sync();
    expect(await media.videos.list()).toMatchObject([{ id: again.id, status: 'Saved' }]);
    expect(phone.status).toMatchObject({ pendingCount: 0, setAsideCount: 0 });
  });
});

describeWithBrowser('in a browser', (open) => {
  it('a recording outlasts a reload, is read in pieces, and plays from its address', async () => {
    const [source] = buildSync({
      entryPoints: [join(PROJECT_ROOT, 'client/src/media/browser-files.ts')],
      bundle: true,
      globalName: 'source',
      write: false,
    }).outputFiles;
    const tab = await open(`${gym.server.url}/health/live`);
    const run = (code: string) =>
      tab.evaluate(
        `(async () => { ${source!.text}; const files = source.browserFiles(); ${code} })()`,
      );
    await run(`
      const canvas = Object.assign(document.createElement('canvas'), { width: 64, height: 48 });
      const recorder = new MediaRecorder(canvas.captureStream(), { mimeType: 'video/webm' });
      setInterval(() => canvas.getContext('2d').fillRect(0, 0, 9, 9), 20);
      const pieces = [];
      recorder.ondataavailable = ({ data }) => {
        pieces.push(data);
        if (new Blob(pieces).size > 400) recorder.stop();
      };
      recorder.start(50);
      await new Promise((resolve) => (recorder.onstop = resolve));
      await files.keep(new Blob(pieces), 'clip');`);
    await tab.reload();

    const bytes = await run(
      `return [...await files.read('clip', 0, 9), ...await files.read('clip', 9, 1e6)];`,
    );
    const user = await gym.server.signUp('pro');
    const { entityId } = await attached(user, Buffer.from(bytes as number[]));
    const { path } = (await user.call('POST', `/v1/media/${entityId}/playback`)).body;

    const width = await run(`
      const player = Object.assign(document.createElement('video'), { src: '${path}', muted: true });
      await player.play();
      return player.videoWidth;`);
    expect(width).toBe(64);
    expect(await run(`return files.list();`)).toEqual(['clip']);
    expect(
      await run(`await files.remove('clip'); await files.remove('clip'); return files.list();`),
    ).toEqual([]);
  });
});
