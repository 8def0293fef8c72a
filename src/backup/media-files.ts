import type { Entry, FileEntry } from '../../infra/archive/archive-format.js';
import { isErased } from '../../infra/identity/erasure-ledger.js';
import { MediaStoreError, type MediaStore } from '../../infra/media/media-store.js';
import { LOCKS } from '../../infra/postgres/advisory-locks.js';
import type { Sql } from '../../infra/postgres/database.js';
import { StartupError } from '../../infra/startup-error.js';
import type { Progress } from './progress.js';
import { tableExists } from './table-shape.js';

interface Part {
  readonly key: string;
  readonly bytes: number;
  readonly uploadId: string;
}

/** The first thing in the tables' snapshot. Until that ends, the sweep removes no file. */
export async function holdMediaFiles(snapshot: Sql): Promise<void> {
  const text = 'SELECT pg_advisory_xact_lock_shared($1, 0)';
  await snapshot.rows({ text, values: [LOCKS.mediaSweep] });
}

/** The files of the snapshot's uploads, one part at a time. */
export async function* dumpMediaFiles(
  { snapshot, live, store }: { snapshot: Sql; live: Sql; store: MediaStore },
  progress: Progress,
): AsyncGenerator<FileEntry[]> {
  if (!(await tableExists(snapshot, 'upload_parts'))) return;
  const linked = 'FROM handz.upload_parts WHERE upload_id IS NOT NULL';
  const [all] = await snapshot.rows<{ count: number }>({ text: `SELECT count(*) ${linked}` });
  const count = all?.count ?? 0;
  if (count === 0) return;
  const onProgress = progress('Videos');
  const text = `SELECT key, bytes, upload_id AS "uploadId" ${linked} AND key > $1 ORDER BY key LIMIT 1`;
  for (let done = 0, after = ''; done < count; onProgress(++done / count)) {
    const [part] = await snapshot.rows<Part>({ text, values: [after] });
    const { key, bytes, uploadId } = part as Part;
    after = key;
    try {
      const data = await store.get(key, { start: 0, end: bytes });
      yield [{ kind: 'file', key, base64: data.toString('base64') }];
    } catch (error) {
      if (!(error instanceof MediaStoreError) || error.code !== 'missing') throw error;
      // An erasure waits for no backup.
      if (await isErased(live, key.slice(0, key.indexOf('/')))) continue;
      throw new StartupError(
        `A file of upload ${uploadId} is missing. Set HANDZ_DATA_DIR and the S3 settings as the server has them. If it is lost, delete that row of handz.uploads.`,
      );
    }
  }
}

/** Stores the files among the entries, and passes the others on. Storing one again does no harm. */
export async function* loadingMediaFiles(
  entries: AsyncIterable<Entry>,
  store: MediaStore,
): AsyncGenerator<Entry> {
  for await (const entry of entries) {
    if (entry.kind === 'file') await store.put(entry.key, Buffer.from(entry.base64, 'base64'));
    else yield entry;
  }
}
