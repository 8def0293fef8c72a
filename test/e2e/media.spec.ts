import { randomUUID } from 'node:crypto';
import { rmSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { runBackup } from '../../src/backup/archive-jobs.js';
import { readSettings } from '../../src/settings/read-settings.js';
import { PASSWORD, type Api, type Device } from '../support/api.js';
import { sharedDeployment } from '../support/deployment.js';
import { newFlow, newFolder, newMove, op, remove, restore, steps } from '../support/ops.js';
import { newLink } from '../support/sharing-ops.js';
import { until } from '../support/until.js';
import { attach, attached, createUpload, download, filesOf, MIB } from '../support/videos.js';
import { patch, sha256Of, tus, TUS, upload, video } from '../support/videos.js';

const CAP = 10 * MIB;
const SETTINGS = { HANDZ_PRODUCT_VALUES: JSON.stringify({ mediaCapBytes: CAP }) };
const quiet = { progress: () => () => undefined, signal: new AbortController().signal };
const used = async (device: Device) => (await device.get('/v1/media/usage')).usedBytes;
const offsetOf = async (device: Device, id: string) =>
  Number((await tus(device, 'HEAD', id)).headers.get('upload-offset'));
const deleteAccount = (device: Device) =>
  device.call('DELETE', '/v1/account', { json: { password: PASSWORD } });

describe('videos in the data folder', () => {
  const deployment = sharedDeployment();
  const clip = video(1000);
  let node: Api, other: Api, phone: Device;

  beforeAll(async () => {
    node = await deployment.start('all', SETTINGS);
    other = await deployment.start('api', {
      ...SETTINGS,
      HANDZ_CORS_ORIGINS: 'https://app.example',
    });
  });
  beforeEach(async () => {
    phone = await node.signUp('pro');
  });

  const filesLeft = (count: number) =>
    until(() => {
      deployment.clock.advance({ seconds: 600 });
      return filesOf(deployment, phone).length === count;
    }, `${count} files are left`);

  it('attaches only what is whole, on any node, from pieces of any size', async () => {
    const bytes = video(5 * MIB);
    const created = await createUpload(phone, bytes);
    const { uploadId } = created.body;
    const move = newMove();
    const media = attach(uploadId, move);
    expect(created.headers.get('location')).toBe(`/v1/uploads/${uploadId}`);

    for (const at of [0, 1, 2]) await patch(phone, uploadId, at, bytes.subarray(at, at + 1));
    expect((await phone.push([move, media])).results[1].error.code).toBe('UPLOAD_NOT_READY');
    expect(await offsetOf(phone.on(other), uploadId)).toBe(3);
    await patch(phone.on(other), uploadId, 3, bytes.subarray(3));

    expect((await phone.send(media)).status).toBe('applied');
    expect((await download(phone, media)).sha256).toBe(sha256Of(bytes));
    await filesLeft(2);
  });

  it('keeps what arrived before a connection was lost', async () => {
    const bytes = video(6 * MIB);
    const large = (await createUpload(phone, bytes)).body.uploadId;
    const cut = request(`${node.url}/v1/uploads/${large}`, {
      method: 'PATCH',
      headers: {
        ...TUS,
        authorization: `Bearer ${phone.token}`,
        'upload-offset': 0,
        'content-type': 'application/offset+octet-stream',
      },
    }).on('error', () => undefined);
    cut.write(bytes.subarray(0, 4 * MIB + 100));
    await until(async () => (await offsetOf(phone, large)) === 4 * MIB, 'a part is stored');

    cut.destroy();

    await until(async () => (await offsetOf(phone, large)) > 4 * MIB, 'the rest is stored');
    const offset = await offsetOf(phone, large);
    expect((await patch(phone, large, offset, bytes.subarray(offset))).status).toBe(204);
  });

  it('lets one of two nodes write at an offset', async () => {
    const bytes = video(2 * MIB);
    const { uploadId } = (await createUpload(phone, bytes)).body;

    const answers = await Promise.all(
      [node, other, node, other].map((api) =>
        patch(phone.on(api), uploadId, 0, bytes.subarray(0, MIB)),
      ),
    );

    expect(answers.map(({ status }) => status).sort()).toEqual([204, 409, 409, 409]);
    expect(filesOf(deployment, phone)).toHaveLength(1);
    expect((await patch(phone, uploadId, MIB, bytes.subarray(MIB))).status).toBe(204);
  });

  it('removes an upload that does not match its hash', async () => {
    const { uploadId } = (await createUpload(phone, clip)).body;

    expect((await patch(phone, uploadId, 0, video(1000, 1))).body.code).toBe('CHECKSUM_MISMATCH');

    expect(await used(phone)).toBe(0);
  });

  it('checks an upload whose node died after the last byte, before it calls it whole', async () => {
    const uploadId = await upload(phone, clip);
    const uncheck = 'UPDATE handz.uploads SET content_type = NULL, sha256 = $2 WHERE id = $1';

    await deployment.sql(uncheck, uploadId, sha256Of(clip));
    expect(await offsetOf(phone, uploadId)).toBe(1000);
    expect((await phone.get('/v1/media/usage')).uploads[0].ready).toBe(true);

    await deployment.sql(uncheck, uploadId, 'another');
    expect((await tus(phone, 'HEAD', uploadId)).status).toBe(422);
  });

  it('holds the cap against creations in parallel on two nodes', async () => {
    const answers = await Promise.all(
      Array.from({ length: 20 }, (_, seed) =>
        createUpload(phone.on(seed % 2 ? node : other), video(20, seed), {
          'upload-length': `${4 * MIB}`,
        }),
      ),
    );

    expect(answers.filter(({ status }) => status === 201)).toHaveLength(2);
    expect(answers.filter(({ body }) => body.code === 'MEDIA_CAP_REACHED')).toHaveLength(18);
    expect((await createUpload(phone, video(2 * MIB))).status).toBe(201);
    expect(await used(phone)).toBe(CAP);
  });

  it("asks for no content twice, and tells nobody of another user's", async () => {
    const first = await attached(phone, clip);

    const again = await createUpload(phone, clip);

    expect(again.body).toMatchObject({ uploadId: first.uploadId, offset: 1000, ready: true });
    expect(await used(phone)).toBe(1000);
    expect((await createUpload(await node.signUp('pro'), clip)).body).toMatchObject({
      offset: 0,
      ready: false,
    });
  });

  it('frees the cap when the last video of some content is deleted, or an upload cancelled', async () => {
    const first = await attached(phone, clip);
    const second = attach(first.uploadId, first.move);
    const filler = { 'upload-length': `${CAP}` };
    await phone.push([second, remove(first)]);
    expect((await createUpload(phone, video(20), filler)).status).toBe(403);
    expect((await tus(phone, 'DELETE', first.uploadId)).body.code).toBe('UPLOAD_IN_USE');
    expect((await download(phone, first)).status).toBe(404);
    expect((await download(phone, second)).bytes).toEqual(clip);

    await phone.send(remove(second));

    const { uploadId } = (await createUpload(phone, video(20), filler)).body;
    expect((await tus(phone, 'DELETE', uploadId)).status).toBe(204);
    expect(await used(phone)).toBe(0);
  });

  it('stores no more than the cap allows, however often a user starts again', async () => {
    for (const seed of [1, 2, 3]) await tus(phone, 'DELETE', await upload(phone, video(50, seed)));
    const { uploadId } = (await createUpload(phone, clip)).body;
    expect(filesOf(deployment, phone)).toEqual([]);

    for (const at of [0, 1, 2]) await patch(phone, uploadId, at, clip.subarray(at, at + 1));

    expect(filesOf(deployment, phone)).toHaveLength(1);
  });

  it('is for Pro and for the owner, on every tus method', async () => {
    const { uploadId } = (await createUpload(phone, clip)).body;
    const statuses = async (device: Device) =>
      [
        await device.call('OPTIONS', '/v1/uploads'),
        await createUpload(device, video(20, 1)),
        await tus(device, 'HEAD', uploadId),
        await patch(device, uploadId, 0, clip),
        await tus(device, 'DELETE', uploadId),
        await tus(device, 'GET', uploadId),
      ].map(({ status }) => status);

    expect(await statuses(await node.signUp('trial'))).toEqual([204, 201, 404, 404, 404, 404]);
    expect(await statuses(Object.assign(phone.on(node), { token: undefined }))).toEqual([
      401, 401, 401, 401, 401, 404,
    ]);
    await node.admin('POST', `/users/${phone.userId}/plan`, { plan: 'free' });
    expect(await statuses(phone)).toEqual([403, 403, 403, 403, 403, 404]);
    expect((await phone.get('/v1/media/usage')).uploads).toMatchObject([{ uploadId, offset: 0 }]);
  });

  it("attaches and serves nothing of another user's", async () => {
    const media = await attached(phone, clip);
    const stranger = await node.signUp('pro');
    const move = newMove();

    const { results } = await stranger.push([move, attach(media.uploadId, move)]);

    expect(results[1].error.code).toBe('UPLOAD_NOT_READY');
    expect((await download(stranger, media)).status).toBe(404);
    expect((await stranger.call('POST', `/v1/media/${media.entityId}/playback`)).status).toBe(404);
  });

  it("shows a link's reader and a participant nothing of the videos on a flow and its moves", async () => {
    const [coach, student] = [await node.signUpVerified('pro'), await node.signUp('pro')];
    const media = await attached(coach, clip);
    const folder = newFolder();
    const flow = newFlow({ folderId: folder.entityId, nodes: steps(media.move) });
    const share = { entityType: 'folderShare', entityId: randomUUID() };
    const { handle } = await student.get('/v1/account');
    const payload = {
      action: 'invite',
      folderId: folder.entityId,
      toHandle: handle,
      role: 'write',
    };
    await coach.push([
      folder,
      flow,
      attach(media.uploadId, flow),
      op('SHARE_OP', share, { payload }),
    ]);
    await until(() => student.entity(share), 'the invitation arrives');
    await student.send(op('SHARE_OP', share, { payload: { action: 'accept' } }));
    await until(() => student.entity(flow), 'the flow arrives');
    const link = newLink(flow);
    await coach.send(link);
    const opened = await node.ok('GET', `/v1/links/${(await coach.entity(link)).data.token}`);

    const { results } = await student.push(
      [remove(media), attach(await upload(student, video(50)), flow)].map((it) => ({
        ...it,
        shareId: share.entityId,
      })),
    );

    expect(results.map(({ status }) => status)).toEqual(['rejected', 'rejected']);
    expect(JSON.stringify([opened, await student.pullAll()])).not.toMatch(
      /"media"|uploadId|sha256/,
    );
    expect((await download(student, media)).status).toBe(404);
  });

  it.each([
    ['VALIDATION_FAILED', { 'upload-length': '0' }],
    ['VALIDATION_FAILED', { 'upload-length': '1e3' }],
    ['VALIDATION_FAILED', { 'upload-length': '9'.repeat(30) }],
    ['VALIDATION_FAILED', { 'upload-metadata': '' }],
    ['VALIDATION_FAILED', { 'upload-metadata': 'sha256 !' }],
    ['VALIDATION_FAILED', { 'upload-metadata': `sha256 ${btoa('abc')}` }],
    ['MEDIA_CAP_REACHED', { 'upload-length': '9'.repeat(15) }],
    ['TUS_VERSION_UNSUPPORTED', { 'tus-resumable': '0.2.2' }],
  ])('answers %s to a creation with %j', async (code, headers) => {
    expect((await createUpload(phone, clip, headers)).body.code).toBe(code);
  });

  it('reads metadata as a shell or a person writes it', async () => {
    const metadata = `filename YQ==, sha256 ${btoa(`${sha256Of(clip).toUpperCase()}\n`)}`;

    const { body } = await createUpload(phone, clip, { 'upload-metadata': metadata });

    expect(body.sha256).toBe(sha256Of(clip));
  });

  it('refuses bytes that are misplaced, too many or wrongly labelled, and stores none', async () => {
    const { uploadId } = (await createUpload(phone, clip)).body;

    const answers = [
      await patch(phone, uploadId, 5, clip.subarray(5)),
      await patch(phone, uploadId, -1, clip),
      await patch(phone, uploadId, 0, video(1001)),
      await patch(phone, uploadId, 0, clip, { 'content-type': 'video/mp4' }),
      await patch(phone, uploadId, 0, clip, { 'content-encoding': 'gzip' }),
      await patch(phone, uploadId, 0, Buffer.alloc(0)),
    ];

    expect(answers.map(({ status }) => status)).toEqual([409, 400, 413, 415, 415, 204]);
    expect(await offsetOf(phone, uploadId)).toBe(0);
  });

  it("shows a tus client's headers to the listed origins only", async () => {
    const from = async (origin: string) =>
      (await createUpload(phone.on(other), clip, { origin })).headers;

    expect((await from('https://app.example')).get('access-control-expose-headers')).toMatch(
      /location.*upload-offset/,
    );
    expect((await from('https://other.example')).get('access-control-allow-origin')).toBeNull();
  });

  it('serves ranges across parts, uncompressed, after a downgrade too', async () => {
    const bytes = video(5 * MIB);
    const media = await attached(phone, bytes);
    await node.admin('POST', `/users/${phone.userId}/plan`, { plan: 'free' });
    const [start, end] = [4 * MIB - 10, 4 * MIB + 9];

    const part = await download(phone, media, { range: `bytes=${start}-${end}` });

    expect(part).toMatchObject({ status: 206, bytes: bytes.subarray(start, end + 1) });
    expect(part.headers).toMatchObject({
      'content-type': 'video/mp4',
      'content-range': `bytes ${start}-${end}/${5 * MIB}`,
    });
    expect((await download(phone, media, {}, 'HEAD')).headers).toMatchObject({
      'content-length': `${5 * MIB}`,
      'accept-ranges': 'bytes',
    });
    expect((await download(phone, media, { range: `bytes=${5 * MIB}-` })).status).toBe(416);
    expect((await download(phone, media, { range: 'bytes=0-1', 'if-range': '"old"' })).status).toBe(
      200,
    );
  });

  it('serves a page as a file to save, whatever its uploader called it', async () => {
    const page = Buffer.from('<html><script>alert(1)</script>'.repeat(100));

    const { headers } = await download(phone, await attached(phone, page), {
      'accept-encoding': 'gzip',
    });

    expect(headers).toMatchObject({
      'content-type': 'application/octet-stream',
      'content-length': `${page.length}`,
      'content-disposition': 'attachment',
      'x-content-type-options': 'nosniff',
    });
  });

  it('gives a player an address for one video, until an hour has passed or the session ends', async () => {
    const [media, another] = [await attached(phone, clip), await attached(phone, video(50))];
    const address = async () =>
      (await phone.call('POST', `/v1/media/${media.entityId}/playback`)).body.path;
    const play = async (path: string) =>
      (await other.call('GET', path, { headers: { range: 'bytes=0-1' } })).status;
    const path = await address();
    expect([
      await play(path),
      await play(path.replace(media.entityId, another.entityId)),
      await play(`${path}0`),
    ]).toEqual([206, 404, 404]);

    deployment.clock.advance({ seconds: 3600 });
    expect(await play(path)).toBe(404);

    await phone.refresh();
    const fresh = await address();
    await phone.call('POST', '/v1/auth/logout');
    expect(await play(fresh)).toBe(404);
  });

  it('sweeps what was abandoned, never attached or deleted, and the video of a move deleted long ago', async () => {
    const [kept, deleted] = [await attached(phone, clip), await attached(phone, video(50))];
    const orphan = await attached(phone, video(55));
    await upload(phone, video(60));
    await patch(phone, (await createUpload(phone, video(70))).body.uploadId, 0, video(30));
    await phone.push([remove(deleted), remove(kept.move, 1), remove(orphan.move, 1)]);
    expect(filesOf(deployment, phone)).toHaveLength(5);

    deployment.clock.advance({ days: 4 });
    await filesLeft(2);
    phone = await node.logIn(phone);
    await phone.send(restore(kept.move));
    deployment.clock.advance({ days: 30 });
    await filesLeft(1);

    phone = await node.logIn(phone);
    expect([await used(phone), (await phone.entity(orphan)).data]).toEqual([1000, null]);
    expect((await download(phone, kept)).bytes).toEqual(clip);
  });

  it('lists videos in the export, and erases them with the account', async () => {
    phone = await node.signUpVerified('pro');
    const media = await attached(phone, clip);
    const { entities, uploads } = await phone.get('/v1/account/export');
    expect(entities.map(({ entityId }) => entityId)).toContain(media.entityId);
    expect(uploads).toMatchObject([{ uploadId: media.uploadId, bytes: 1000 }]);

    await deleteAccount(phone);

    const finished = 'SELECT FROM handz.erasures WHERE user_id = $1 AND finished_at IS NOT NULL';
    await until(async () => (await deployment.sql(finished, phone.userId)).length, 'it is erased');
    expect(filesOf(deployment, phone)).toEqual([]);
    expect(
      await deployment.sql('SELECT FROM handz.upload_parts WHERE key LIKE $1', `${phone.userId}%`),
    ).toEqual([]);
  });

  it('answers 503 for a file that is lost, and writes no backup without it', async () => {
    const media = await attached(phone, clip);
    rmSync(filesOf(deployment, phone)[0]!);
    const file = join(deployment.env.HANDZ_DATA_DIR!, 'backup.gz');

    expect((await download(phone, media)).status).toBe(503);
    await expect(
      runBackup(readSettings(deployment.env), file, { ...quiet, clock: deployment.clock }),
    ).rejects.toThrow(media.uploadId);
  });
});
