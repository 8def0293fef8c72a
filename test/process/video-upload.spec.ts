import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { Readable } from 'node:stream';
import { Upload } from 'tus-js-client';
import { sharedDeployment } from '../support/deployment.js';
import { freePorts } from '../support/free-ports.js';
import { newMove } from '../support/ops.js';
import { startServerProcess } from '../support/server-process.js';
import { until } from '../support/until.js';
import { attach, download, MIB, upload, video } from '../support/videos.js';

const SIZE = 300 * MIB;
const BLOCK = video(MIB);

/** Each block ends with its number, so one that is lost, doubled or misplaced changes the hash. */
function* bytesFrom(start: number, end = SIZE) {
  for (let index = Math.floor(start / MIB); index * MIB < end; index++) {
    const block = Buffer.from(BLOCK);
    block.writeUInt32BE(index, MIB - 4);
    yield block.subarray(Math.max(0, start - index * MIB), end - index * MIB);
  }
}

const peakMemory = ({ pid }) =>
  Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))![1]) * 1024;

describe('a large upload by the stock tus client', () => {
  const deployment = sharedDeployment();

  it("goes on after a kill -9, with the server's memory flat", async () => {
    const [port] = await freePorts(1);
    const env = { ...deployment.env, PORT: `${port}` };
    let server = await startServerProcess(env);
    deployment.onDispose(() => server.stop('SIGKILL'));
    const phone = await server.signUp('pro');
    await upload(phone, BLOCK);
    const idle = peakMemory(server);
    const hash = createHash('sha256');
    for (const block of bytesFrom(0)) hash.update(block);
    const sha256 = hash.digest('hex');
    const starts: number[] = [];
    // With no `chunkSize`, all that is left goes in one request.
    const slice = async (start: number) => {
      starts.push(start);
      const value = Object.assign(Readable.from(bytesFrom(start), { objectMode: false }), {
        size: SIZE - start,
      });
      return { value, done: true };
    };
    let sending: Upload;
    const sent = new Promise((onSuccess, onError) => {
      sending = new Upload(BLOCK, {
        endpoint: `${server.url}/v1/uploads`,
        headers: { authorization: `Bearer ${phone.token}` },
        metadata: { sha256 },
        retryDelays: Array(400).fill(250),
        fileReader: { openFile: async () => ({ size: SIZE, slice, close() {} }) },
        onSuccess,
        onError,
      });
      sending.start();
    });
    deployment.onDispose(() => sending.abort());
    const stored = 'SELECT FROM handz.uploads WHERE received >= $1';
    await Promise.race([
      sent,
      until(async () => (await deployment.sql(stored, 20 * MIB)).length, 'some is stored'),
    ]);

    await server.stop('SIGKILL');
    server = await startServerProcess(env);
    await sent;

    expect(starts.at(-1)).toBeGreaterThanOrEqual(20 * MIB);
    expect(starts.at(-1)).toBeLessThan(SIZE / 2);
    const move = newMove();
    const media = attach(sending!.url!.split('/').pop()!, move);
    await phone.push([move, media]);
    expect((await phone.entity(media)).data).toMatchObject({ bytes: SIZE, sha256 });
    const tail = await download(phone, media, { range: 'bytes=-100' });
    expect(tail.bytes).toEqual(Buffer.concat([...bytesFrom(SIZE - 100)]));
    // The second process took in, and then read back, most of the file.
    expect(peakMemory(server) - idle).toBeLessThan(100 * MIB);
  });
});
