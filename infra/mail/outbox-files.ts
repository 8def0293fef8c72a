import { readdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { errorCode } from '../data-folder/error-code.js';
import { erasedAmong } from '../identity/erasure-ledger.js';
import type { Sql } from '../postgres/database.js';
import type { Mail } from './mailer.js';

export const OUTBOX = 'outbox';

const OWNER = /_([0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12})_/;

/** Both names hold the user's id, by which an erasure finds them. */
export function outboxNames({ id, userId, date }: Mail): { draft: string; final: string } {
  const time = date.toISOString().replace(/[-:.]/g, '');
  return { draft: `._${userId}_${id}`, final: `${time}_${userId}_${id}.eml` };
}

/** Removes from this node's outbox the mail of everyone in the ledger. */
export async function removeErasedMail(sql: Sql, dataDir: string): Promise<void> {
  const outbox = join(dataDir, OUTBOX);
  const names = await readdir(outbox).catch((error: unknown) => {
    if (errorCode(error) === 'ENOENT' || errorCode(error) === 'ENOTDIR') return [];
    throw error;
  });
  const owners = names.flatMap((name) => OWNER.exec(name)?.[1] ?? []);
  const erased = new Set((await erasedAmong(sql, owners)).map(({ userId }) => userId));
  for (const name of names) {
    if (erased.has(OWNER.exec(name)?.[1] ?? '')) await rm(join(outbox, name), { force: true });
  }
}
