import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { runBackup, runRestore } from '../../src/backup/archive-jobs.js';
import { readSettings } from '../../src/settings/read-settings.js';
import { PASSWORD, type Api } from '../support/api.js';
import { Deployment, sharedDeployment } from '../support/deployment.js';
import { newMove, remove } from '../support/ops.js';
import { describeWithS3, startS3 } from '../support/s3-server.js';
import { until } from '../support/until.js';
import { attach, attached, createUpload, download, filesOf, MIB } from '../support/videos.js';
import { patch, sha256Of, video } from '../support/videos.js';

const quiet = { progress: () => () => undefined, signal: new AbortController().signal };

describeWithS3('videos in S3', () => {
  const deployment = sharedDeployment();
  const bytes = video(9 * MIB);
  let s3: Awaited<ReturnType<typeof startS3>>, node: Api;

  beforeAll(async () => {
    s3 = await startS3();
    node = await deployment.start('all', s3.env);
  });
  afterAll(() => s3.stop());

  it('takes an upload across two nodes that share no disk, serves it, and sweeps it', async () => {
    const other = await deployment.start('api', {
      ...s3.env,
      HANDZ_DATA_DIR: `${deployment.env.HANDZ_DATA_DIR}/other`,
    });
    const phone = await node.signUp('pro');
    const { uploadId } = (await createUpload(phone, bytes)).body;
    const move = newMove();
    const media = attach(uploadId, move);

    await patch(phone, uploadId, 0, bytes.subarray(0, 100));
    await patch(phone.on(other), uploadId, 100, bytes.subarray(100));
    await phone.push([move, media]);

    expect((await download(phone, media)).sha256).toBe(sha256Of(bytes));
    expect((await download(phone.on(other), media, { range: 'bytes=-7' })).bytes).toEqual(
      bytes.subarray(-7),
    );
    expect(filesOf(deployment, phone)).toEqual([]);
    await phone.send(remove(media));
    await until(
      async () => (
        deployment.clock.advance({ days: 1 }),
        (await s3.keysOf(phone.userId)).length === 0
      ),
      'it is swept',
    );
  });

  it('carries whole and half-sent videos through a backup into a data folder, then erases them', async () => {
    const phone = await node.signUp('pro');
    const media = await attached(phone, bytes);
    const half = video(2000, 1);
    const { uploadId } = (await createUpload(phone, half)).body;
    await patch(phone, uploadId, 0, half.subarray(0, 1000));
    const target = await new Deployment().create();
    deployment.onDispose(() => target.dispose());
    target.clock.time = deployment.clock.time;
    const folder = mkdtempSync(join(tmpdir(), 'handz-media-'));
    deployment.onDispose(async () => rmSync(folder, { recursive: true }));
    const file = join(folder, 'backup.gz');

    await runBackup(readSettings({ ...deployment.env, ...s3.env }), file, {
      ...quiet,
      clock: deployment.clock,
    });
    await runRestore(readSettings(target.env), file, quiet);

    const moved = phone.on(await target.start());
    expect((await download(moved, media)).sha256).toBe(sha256Of(bytes));
    expect((await patch(moved, uploadId, 1000, half.subarray(1000))).status).toBe(204);
    expect(await s3.keysOf(phone.userId)).toHaveLength(4);
    await phone.call('DELETE', '/v1/account', { json: { password: PASSWORD } });
    await until(async () => (await s3.keysOf(phone.userId)).length === 0, 'the bucket is empty');
  });

  it('answers 503 while S3 refuses its key, and logs why', async () => {
    const locked = await deployment.start('api', {
      ...s3.env,
      S3_SECRET_ACCESS_KEY: 'mistyped-secret',
    });
    const phone = await node.signUp('pro');
    const clip = video(1000);
    const { uploadId } = (await createUpload(phone, clip)).body;

    expect((await patch(phone.on(locked), uploadId, 0, clip)).status).toBe(503);

    expect(locked.logged.join()).toContain('SignatureDoesNotMatch');
    expect((await patch(phone, uploadId, 0, clip)).status).toBe(204);
  });
});

describe('the S3 settings', () => {
  it.each([
    ['S3_BUCKET', { S3_BUCKET: 's3://videos' }],
    ['S3_BUCKET', { S3_REGION: 'eu-west-1' }],
    ['S3_ENDPOINT', { S3_BUCKET: 'videos', S3_ENDPOINT: 'minio:9000' }],
    ['S3_SECRET_ACCESS_KEY', { S3_BUCKET: 'videos', S3_ACCESS_KEY_ID: 'id' }],
  ])('name %s when given %j', (name, env) => {
    expect(() => readSettings(env)).toThrow(name);
  });
});
