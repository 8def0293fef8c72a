import { open, readFile, rename, rm, stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import { CATALOG_STREAM } from '../../domain/catalog/catalog-stream.js';
import { parseUuid } from '../../domain/sync/field-schemas.js';
import { isGzipped } from '../../infra/archive/archive-lines.js';
import { ArchiveReader } from '../../infra/archive/archive-reader.js';
import { fileRefusal } from '../../infra/archive/file-refusal.js';
import { syncFolder } from '../../infra/data-folder/sync-folder.js';
import { LEDGER } from '../../infra/identity/erasure-ledger.js';
import type { Sql } from '../../infra/postgres/database.js';
import { StartupError } from '../../infra/startup-error.js';
import { decodeUnicode } from '../../infra/text-files/text-decoding.js';
import { tableExists } from './table-shape.js';

/** Over a million and a half ids. */
export const LIST_BYTES = 64 * 1024 * 1024;
const HEADING = '# The ids of deleted Handz accounts, for `handz restore --ledger`.';

/** Gives the number of ids. The file appears whole or not at all. */
export async function writeLedgerFile(sql: Sql, path: string): Promise<number> {
  const rows = (await tableExists(sql, 'erasures'))
    ? await sql.rows<{ id: string }>({ text: `SELECT user_id AS id FROM ${LEDGER} ORDER BY 1` })
    : [];
  const draft = `${path}.unfinished-${process.pid}`;
  const file = await open(draft, 'w', 0o600).catch(fileRefusal('write', path));
  try {
    await file.writeFile([HEADING, ...rows.map(({ id }) => id), ''].join('\n'));
    await file.sync();
    await rename(draft, path);
    await syncFolder(dirname(path));
  } catch (error) {
    await rm(draft, { force: true });
    fileRefusal('write', path)(error);
  } finally {
    await file.close();
  }
  return rows.length;
}

/** The ids in a list that `handz ledger` wrote, or in the ledger of an archive. */
export async function readLedgerFile(path: string, signal: AbortSignal): Promise<string[]> {
  const entry = await stat(path).catch(fileRefusal('read', path));
  if (!entry.isFile()) throw new StartupError(`Cannot read ${path}: it is not an ordinary file.`);
  if (await isArchive(path)) return idsInArchive(path, signal);
  if (entry.size > LIST_BYTES) throw new StartupError(`${path} is over the 64 MiB of a ledger.`);
  const whole = decodeUnicode(await readFile(path));
  if (whole === undefined) throw new StartupError(`${path} is neither a ledger nor an archive.`);
  if (whole.trim() === '') {
    throw new StartupError(`${path} is empty, and \`handz ledger\` writes at least a heading.`);
  }
  const ids = new Set<string>();
  let number = 0;
  // One line at a time, since a list of millions of blank ones would take more memory than the file.
  for (const [line] of whole.matchAll(/[^\r\n]*(?:\r\n?|\n|$)/g)) {
    number++;
    const text = line.trim();
    if (text === '' || text.startsWith('#')) continue;
    const id = parseUuid(text);
    if (id === undefined || id === CATALOG_STREAM) {
      throw new StartupError(`Line ${number} of ${path} is not a user's id. Nothing was restored.`);
    }
    ids.add(id);
  }
  return [...ids];
}

async function isArchive(path: string): Promise<boolean> {
  const file = await open(path, 'r').catch(fileRefusal('read', path));
  try {
    const { buffer } = await file.read({ buffer: Buffer.alloc(1), position: 0 });
    return buffer.toString() === '{' || (await isGzipped(file));
  } finally {
    await file.close();
  }
}

async function idsInArchive(path: string, signal: AbortSignal): Promise<string[]> {
  const archive = await ArchiveReader.open(path, signal);
  try {
    const ids: string[] = [];
    for await (const entry of archive.entries()) {
      const id = entry.kind === 'row' && entry.table === 'erasures' && entry.values.user_id;
      if (id) ids.push(id);
    }
    return ids;
  } finally {
    await archive.close();
  }
}
