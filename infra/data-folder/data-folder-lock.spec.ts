import * as fs from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { lockDataFolder } from './data-folder-lock.js';
import { type LockClaim, ownClaim, startHeartbeat } from './lock-claim.js';

let parent: string;
let folder: string;
beforeEach(async () => {
  parent = await fs.mkdtemp(join(tmpdir(), 'handz-lock-'));
  folder = join(parent, 'data');
});
afterEach(() => fs.rm(parent, { recursive: true }));

async function leaveClaim(change: Partial<LockClaim>): Promise<string> {
  const path = join(folder, 'server.lock', 'earlier');
  await fs.mkdir(join(folder, 'server.lock'), { recursive: true });
  await fs.writeFile(path, JSON.stringify({ ...(await ownClaim(folder)), ...change }));
  return path;
}

const lockAndRelease = async (path: string) => (await lockDataFolder(path)).release();
const refusal = (text: string) => ({
  name: 'StartupError',
  message: expect.stringContaining(text),
});

describe('the data folder lock', () => {
  it('creates a private folder, and leaves nothing in it once released', async () => {
    await lockAndRelease(folder);

    expect((await fs.stat(folder)).mode & 0o777).toBe(0o700);
    expect(await fs.readdir(folder)).toEqual([]);
  });

  it('refuses a second server, naming the folder and the pid', async () => {
    const lock = await lockDataFolder(folder);

    await expect(lockDataFolder(folder)).rejects.toMatchObject(
      refusal(`${folder} is in use by another server (pid ${process.pid})`),
    );
    await lock.release();
  });

  it('goes to exactly one of many that find a claim whose pid was reused', async () => {
    await leaveClaim({ startMark: 'an earlier process' });

    const racers = Array.from({ length: 20 }, () => lockDataFolder(folder));
    const results = await Promise.allSettled(racers);

    const winners = results.filter((result) => result.status === 'fulfilled');
    const losers = results.filter((result) => result.status === 'rejected');
    await Promise.all(winners.map(({ value }) => value.release()));
    expect(losers.map(({ reason }) => reason)).toMatchObject(Array(19).fill(refusal('in use')));
  });

  it('ignores a claim that a power cut left empty', async () => {
    await fs.truncate(await leaveClaim({}));

    await expect(lockAndRelease(folder)).resolves.toBeUndefined();
  });

  it('does not follow a copy of the folder', async () => {
    const lock = await lockDataFolder(folder);
    await fs.cp(folder, join(parent, 'copy'), { recursive: true });

    await expect(lockAndRelease(join(parent, 'copy'))).resolves.toBeUndefined();
    await lock.release();
  });

  it('respects a server in another container until its heartbeat stops', async () => {
    const stopHeartbeat = startHeartbeat(await leaveClaim({ pid: 7, pidSpace: 'elsewhere' }));
    await expect(lockDataFolder(folder)).rejects.toMatchObject(refusal('(pid 7)'));

    stopHeartbeat();

    await expect(lockAndRelease(folder)).resolves.toBeUndefined();
  });

  it('refuses a data folder that is a file', async () => {
    await fs.writeFile(folder, '');

    await expect(lockDataFolder(folder)).rejects.toMatchObject(refusal(`${folder}: it is a file`));
  });

  it('refuses a data folder that is a link to nothing', async () => {
    await fs.symlink(join(parent, 'unmounted'), folder);

    await expect(lockDataFolder(folder)).rejects.toMatchObject(refusal('link to nothing'));
  });
});
