import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { appendFile, mkdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';

/** The shell unmounts when its input closes, which it also does if this process is killed. */
const MOUNT = `mount -t tmpfs -o "size=$1,mode=755" handz-faults "$2" || exit
  echo mounted; read -r _; umount -l "$2"`;

export type SmallDisk = Exclude<Awaited<ReturnType<typeof mountSmallDisk>>, string>;

/** Mounts a tmpfs on a new folder. Gives the reason if that cannot be done. */
export async function mountSmallDisk(path: string, bytes: number) {
  if (process.platform !== 'linux') return 'this is not Linux';
  await mkdir(path);
  const shell = spawn('sh', ['-c', MOUNT, 'sh', `${bytes}`, path], { detached: true });
  const ended = once(shell, 'close');
  const complaint = text(shell.stderr);
  const mounted = await Promise.race([once(shell.stdout, 'data'), ended.then(() => undefined)]);
  if (!mounted) return (await complaint).split('\n')[0];

  const ballast = join(path, 'ballast');
  return {
    path,
    async fill() {
      const block = Buffer.alloc(4 * 2 ** 20);
      try {
        for (;;) await appendFile(ballast, block);
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code !== 'ENOSPC') throw error;
      }
    },
    free: () => rm(ballast),
    async unmount() {
      shell.stdin.end();
      await ended;
    },
  };
}
