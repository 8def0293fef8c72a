import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { CreateBucketCommand, ListObjectsV2Command, S3Client } from '@aws-sdk/client-s3';
import { freePorts } from './free-ports.js';
import { IN_CI } from './in-ci.js';
import { failureOf, run } from './kafka/broker-source.js';
import { killWithThisProcess } from './kafka/java-broker.js';
import { PROJECT_ROOT } from './server-process.js';
import { until } from './until.js';

const FOLDER = join(PROJECT_ROOT, '.cache', 'minio');
const FETCHED = join(FOLDER, 'bin', 'minio');
const credentials = { accessKeyId: 'handz-tests', secretAccessKey: 'a-secret-for-tests' };
const Bucket = 'videos';

let program = FETCHED;

/** Why there is no MinIO, if there is none. It blocks, as a suite must know while Jest collects it. */
function findMinio(): string | undefined {
  if (existsSync(FETCHED)) return undefined;
  if (!failureOf(() => run('minio', ['--version']))) return void (program = 'minio');
  return failureOf(() =>
    run('micromamba', ['create', '-y', '-q', '-p', FOLDER, '-c', 'conda-forge', 'minio-server']),
  );
}

/** `describe`, for a suite that needs an S3 server. Without one it skips aloud, or in CI fails. */
export function describeWithS3(name: string, suite: () => void): void {
  const missing = findMinio();
  if (missing === undefined) return describe(name, suite);
  const reason = `there is no MinIO. Put minio or micromamba on the PATH (${missing}).`;
  if (IN_CI) throw new Error(`CI must not skip "${name}", but ${reason}`);
  process.stderr.write(`Skipped "${name}": ${reason}\n`);
  describe.skip(name, suite);
}

/** MinIO on loopback, with one empty bucket. */
export async function startS3() {
  const folder = await mkdtemp(join(tmpdir(), 'handz-minio-'));
  const [port] = await freePorts(1);
  const address = `127.0.0.1:${port}`;
  const child = spawn(program, ['server', join(folder, 'data'), '--quiet', '--address', address], {
    stdio: 'ignore',
    env: {
      PATH: process.env.PATH,
      HOME: folder,
      MINIO_ROOT_USER: credentials.accessKeyId,
      MINIO_ROOT_PASSWORD: credentials.secretAccessKey,
      MINIO_BROWSER: 'off',
      MINIO_UPDATE: 'off',
    },
  });
  const closed = once(child, 'close');
  killWithThisProcess(child);
  const endpoint = `http://${address}`;
  const client = new S3Client({ endpoint, credentials, region: 'us-east-1', forcePathStyle: true });
  await until(() => client.send(new CreateBucketCommand({ Bucket })), 'MinIO answers');
  return {
    env: {
      S3_BUCKET: Bucket,
      S3_ENDPOINT: endpoint,
      S3_ACCESS_KEY_ID: credentials.accessKeyId,
      S3_SECRET_ACCESS_KEY: credentials.secretAccessKey,
    },
    async keysOf(userId: string) {
      const page = await client.send(
        new ListObjectsV2Command({ Bucket, Prefix: `media/${userId}/` }),
      );
      return page.Contents ?? [];
    },
    async stop() {
      client.destroy();
      child.kill('SIGKILL');
      await closed;
      await rm(folder, { recursive: true, force: true });
    },
  };
}
