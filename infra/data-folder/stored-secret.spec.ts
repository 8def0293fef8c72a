import { mkdtemp, readdir, rm, stat, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { storedSecret } from './stored-secret.js';

let folder: string;
beforeEach(async () => (folder = await mkdtemp(join(tmpdir(), 'handz-secret-'))));
afterEach(() => rm(folder, { recursive: true }));

const modeOf = async (path: string) => (await stat(path)).mode & 0o777;

describe('a stored secret', () => {
  it('is generated once for each name, in a private file', async () => {
    const first = await storedSecret(folder, 'secret');

    expect(first.value).toMatch(/^[0-9a-f]{64}$/);
    expect(await modeOf(first.path)).toBe(0o600);
    expect(await storedSecret(folder, 'secret')).toEqual(first);
    expect((await storedSecret(folder, 'admin-token')).value).not.toBe(first.value);
  });

  it('has one value however many callers race to make it', async () => {
    const racers = [];
    // A turn apart, so that some have their answer while others are still writing.
    while (racers.length < 100) {
      racers.push(storedSecret(folder, 'secret'));
      await setImmediate();
    }

    expect(new Set((await Promise.all(racers)).map(({ value }) => value)).size).toBe(1);
    expect(await readdir(folder)).toEqual(['secret']);
  });

  it('survives an editor that adds a byte order mark, a newline and a wider mode', async () => {
    await writeFile(join(folder, 'secret'), '\uFEFFchosen by hand\r\n', { mode: 0o644 });

    const { value, path } = await storedSecret(folder, 'secret');

    expect(value).toBe('chosen by hand');
    expect(await modeOf(path)).toBe(0o600);
  });

  it('is never empty', async () => {
    await writeFile(join(folder, 'secret'), '\n');

    await expect(storedSecret(folder, 'secret')).rejects.toThrow('holds no secret');
  });
});
