import { randomUUID } from 'node:crypto';
import type { ByteRange } from '../../domain/media/byte-range.js';
import { MEDIA_LIMITS } from '../../domain/media/media-limits.js';
import { HOUR_MS } from '../../domain/time/calendar.js';
import type { Clock } from '../clock.js';
import { LOCKS } from '../postgres/advisory-locks.js';
import type { Database } from '../postgres/database.js';
import { MediaStoreError, type MediaStore } from './media-store.js';
import type { Upload } from './upload-rows.js';

/** What one upload holds in memory, and the most that a crash makes it send again. */
const PART_BYTES = 4 * 1024 * 1024;
/** A last part under this size is written again with what follows, so that parts stay few. */
const SMALL_PART_BYTES = 256 * 1024;
const READ_BYTES = 1024 * 1024;
/** Far longer than the write of a part can be under way. */
const LOOSE_GRACE_MS = HOUR_MS;
const SWEPT_AT_ONCE = 16;

interface Part {
  readonly key: string;
  readonly start: number;
  readonly bytes: number;
}

/** Another request has added to the upload, or it has been removed. */
export class OffsetMovedError extends Error {
  override readonly name = 'OffsetMovedError';
}

/**
 * The bytes of uploads. A part counts once it is durable and the upload's offset has moved past it
 * by compare-and-set. So any node takes any request, and one that dies leaves no lock behind.
 */
export class UploadParts {
  constructor(
    private readonly database: Database,
    private readonly store: MediaStore,
    private readonly clock: Clock,
  ) {}

  /** Gives the new offset. `chunks` must not go past the upload's end. */
  async append(upload: Upload, chunks: AsyncIterable<Uint8Array>): Promise<number> {
    let { received } = upload;
    const [last] = received > 0 ? await this.partsFrom(upload.id, received - 1) : [];
    const small = last && last.bytes < SMALL_PART_BYTES && last.start + last.bytes === received;
    let start = small ? last.start : received;
    const buffer = Buffer.allocUnsafe(Math.min(PART_BYTES, upload.bytes - start));
    let filled = 0;
    if (small)
      filled = (await this.store.get(last.key, { start: 0, end: last.bytes })).copy(buffer);
    const flush = async (): Promise<void> => {
      await this.add({ ...upload, received }, start, buffer.subarray(0, filled));
      received = start += filled;
      filled = 0;
    };
    for await (let chunk of chunks) {
      while (chunk.length > 0) {
        const taken = chunk.subarray(0, buffer.length - filled);
        buffer.set(taken, filled);
        filled += taken.length;
        chunk = chunk.subarray(taken.length);
        if (filled === buffer.length) await flush();
      }
    }
    if (start + filled > received) await flush();
    if (small) await this.clearFor(upload.userId);
    return received;
  }

  async *read(uploadId: string, { start, end }: ByteRange): AsyncGenerator<Buffer> {
    for (let at = start; at < end;) {
      const before = at;
      for (const part of await this.partsFrom(uploadId, at)) {
        const stop = Math.min(end, part.start + part.bytes);
        while (at >= part.start && at < stop) {
          const next = Math.min(stop, at + READ_BYTES);
          yield await this.store.get(part.key, { start: at - part.start, end: next - part.start });
          at = next;
        }
      }
      if (at === before) throw new MediaStoreError('missing');
    }
  }

  /**
   * Removes some of the files that no upload has. True if there may be more. A part that has left
   * an upload has no `loose_since`, and is due at once.
   */
  async sweep(userId?: string): Promise<boolean> {
    // Chosen before the lock is taken, so that a backup which waits for it needs none of them.
    const due = await this.database.rows<Pick<Part, 'key'>>({
      text: `SELECT key FROM handz.upload_parts WHERE upload_id IS NULL
             AND (loose_since IS NULL OR loose_since <= $1) AND key LIKE $2 LIMIT $3`,
      values: [new Date(this.clock.now() - LOOSE_GRACE_MS), `${userId ?? ''}%`, SWEPT_AT_ONCE],
    });
    if (due.length === 0) return false;
    return this.database.transaction(async (sql) => {
      // A backup holds this while it copies files.
      const [lock] = await sql.rows<{ free: boolean }>({
        text: 'SELECT pg_try_advisory_xact_lock($1, 0) AS free',
        values: [LOCKS.mediaSweep],
      });
      if (!lock?.free) return false;
      const loose = await sql.rows<Pick<Part, 'key'>>({
        text: 'DELETE FROM handz.upload_parts WHERE upload_id IS NULL AND key = ANY($1) RETURNING key',
        values: [due.map(({ key }) => key)],
      });
      await Promise.all(loose.map(({ key }) => this.store.remove(key)));
      return due.length === SWEPT_AT_ONCE;
    });
  }

  /** Files that no longer count against the cap go before more arrive, or they would pile up. */
  async clearFor(userId: string): Promise<void> {
    for (let more = true; more;) more = await this.sweep(userId);
  }

  /** By the store's own listing, which also has files that a restored database does not know. */
  async purge(userId: string): Promise<void> {
    const { database } = this;
    await database.rows({ text: 'DELETE FROM handz.uploads WHERE user_id = $1', values: [userId] });
    await this.store.removeUser(userId);
    await database.rows({
      text: `DELETE FROM handz.upload_parts WHERE key > $1 || '/' AND key < $1 || '0'`,
      values: [userId],
    });
  }

  private partsFrom(uploadId: string, offset: number): Promise<Part[]> {
    return this.database.rows({
      text: `SELECT key, start, bytes FROM handz.upload_parts WHERE upload_id = $1 AND start >= (
               SELECT max(start) FROM handz.upload_parts WHERE upload_id = $1 AND start <= $2
             ) ORDER BY start LIMIT 64`,
      values: [uploadId, offset],
    });
  }

  private async add(upload: Upload, start: number, bytes: Uint8Array): Promise<void> {
    const { database, store } = this;
    const key = `${upload.userId}/${randomUUID()}`;
    const now = this.clock.now();
    await database.rows({
      text: 'INSERT INTO handz.upload_parts VALUES ($1, NULL, $2, $3, $4)',
      values: [key, start, bytes.length, new Date(now)],
    });
    await store.put(key, bytes);
    try {
      await this.link(upload, { key, start, bytes: bytes.length }, now);
    } catch (error) {
      // After any other failure it may have been linked all the same.
      if (!(error instanceof OffsetMovedError)) throw error;
      await store.remove(key);
      await database.rows({ text: 'DELETE FROM handz.upload_parts WHERE key = $1', values: [key] });
      throw error;
    }
  }

  private link({ id, received }: Upload, { key, start, bytes }: Part, now: number): Promise<void> {
    return this.database.transaction(async (sql) => {
      const moved = await sql.rows({
        text: `UPDATE handz.uploads SET received = $3, held_until = $4, version = version + 1
               WHERE id = $1 AND received = $2 RETURNING id`,
        values: [id, received, start + bytes, new Date(now + MEDIA_LIMITS.holdMs)],
      });
      if (moved.length === 0) throw new OffsetMovedError();
      await sql.rows({
        text: 'UPDATE handz.upload_parts SET upload_id = NULL WHERE upload_id = $1 AND start = $2',
        values: [id, start],
      });
      const linked = await sql.rows({
        text: 'UPDATE handz.upload_parts SET upload_id = $1, loose_since = NULL WHERE key = $2 RETURNING key',
        values: [id, key],
      });
      if (linked.length === 0) throw new OffsetMovedError();
    });
  }
}
