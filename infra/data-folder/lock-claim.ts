import { readFile, stat, utimes } from 'node:fs/promises';
import { setTimeout as delay } from 'node:timers/promises';
import { z } from 'zod';
import { ignoring } from './error-code.js';
import { pidExists, pidSpace, startMark } from './process-identity.js';

const HEARTBEAT_MS = 1000;
const SILENCE_MS = 5000;

const claimSchema = z.object({
  pid: z.int().positive(),
  pidSpace: z.string(),
  startMark: z.string().optional(),
  folderInode: z.string(),
});

/** Who holds a data folder. */
export type LockClaim = z.infer<typeof claimSchema>;

export async function ownClaim(folder: string): Promise<LockClaim> {
  return {
    pid: process.pid,
    pidSpace: await pidSpace(),
    startMark: await startMark(process.pid),
    folderInode: `${(await stat(folder, { bigint: true })).ino}`,
  };
}

/** The pid behind the claim in a file, if that process still holds this folder. */
export async function liveHolder(path: string, own: LockClaim): Promise<number | undefined> {
  const claim = await readClaim(path);
  if (claim === undefined) return undefined;
  const alive = (await judgeByPid(claim, own)) ?? (await heartBeats(path));
  return alive ? claim.pid : undefined;
}

/** Shows life to servers that cannot see this process, as in another container. */
export function startHeartbeat(path: string): () => void {
  const timer = setInterval(() => {
    const now = new Date();
    utimes(path, now, now).catch(() => undefined);
  }, HEARTBEAT_MS).unref();
  return () => clearInterval(timer);
}

async function readClaim(path: string): Promise<LockClaim | undefined> {
  const text = await readFile(path, 'utf8').catch(ignoring('ENOENT', 'EISDIR'));
  try {
    return claimSchema.parse(JSON.parse(text ?? ''));
  } catch {
    // A claim is published whole, so a broken one is what a power cut left.
    return undefined;
  }
}

async function judgeByPid(claim: LockClaim, own: LockClaim): Promise<boolean | undefined> {
  if (claim.pidSpace !== own.pidSpace) return undefined;
  const cameWithACopy = claim.folderInode !== own.folderInode;
  if (cameWithACopy || !pidExists(claim.pid)) return false;
  const mark = await startMark(claim.pid);
  return mark === undefined || claim.startMark === undefined ? undefined : mark === claim.startMark;
}

/** Watches for a change rather than reading the age, since the holder's clock may differ. */
async function heartBeats(path: string): Promise<boolean> {
  const lastBeat = async (): Promise<number | undefined> =>
    (await stat(path).catch(ignoring('ENOENT')))?.mtimeMs;
  const first = await lastBeat();
  for (let waited = 0; waited < SILENCE_MS; waited += 100) {
    await delay(100);
    const latest = await lastBeat();
    if (latest === undefined) return false;
    if (latest !== first) return true;
  }
  return false;
}
