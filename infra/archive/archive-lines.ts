import type { FileHandle } from 'node:fs/promises';
import { pipeline, Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { LINE_BYTES } from './archive-format.js';

const CHUNK_BYTES = 64 * 1024;
const GZIP_MAGIC = Buffer.from([0x1f, 0x8b]);
const NEWLINE = 0x0a;

/** The file's bytes are not those of a whole archive. The message completes "it is damaged:". */
export class DamageError extends Error {
  override readonly name = 'DamageError';
}

export const CUT_SHORT = 'it is cut short';

/** Each line with its line break. Not readline, which has no limit and hides the exact bytes. */
export async function* linesOf(
  file: FileHandle,
  onRead: (bytes: number) => void,
): AsyncGenerator<Buffer> {
  let parts: Buffer[] = [];
  let length = 0;
  for await (const chunk of contentOf(file, onRead)) {
    for (let start = 0; start < chunk.length;) {
      const lineEnd = chunk.indexOf(NEWLINE, start) + 1;
      const part = chunk.subarray(start, lineEnd || chunk.length);
      start += part.length;
      length += part.length;
      if (length > LINE_BYTES) throw new DamageError(`a line is over ${LINE_BYTES} bytes`);
      parts.push(part);
      if (lineEnd === 0) continue;
      yield parts.length === 1 ? part : Buffer.concat(parts);
      parts = [];
      length = 0;
    }
  }
  if (length > 0) throw new DamageError(CUT_SHORT);
}

export async function isGzipped(file: FileHandle): Promise<boolean> {
  const { buffer } = await file.read(Buffer.alloc(GZIP_MAGIC.length), { position: 0 });
  return buffer.equals(GZIP_MAGIC);
}

/** A browser may unpack a download by itself, so an archive that is not compressed is read too. */
async function* contentOf(
  file: FileHandle,
  onRead: (bytes: number) => void,
): AsyncGenerator<Buffer, void> {
  const stored = chunksOf(file, onRead);
  if (!(await isGzipped(file))) return yield* stored;
  const gunzip = createGunzip({ chunkSize: CHUNK_BYTES });
  // Reading from `gunzip` reports a failure.
  pipeline(Readable.from(stored, { objectMode: false }), gunzip, () => undefined);
  try {
    yield* gunzip as AsyncIterable<Buffer>;
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (!code?.startsWith('Z_')) throw error;
    throw new DamageError(code === 'Z_BUF_ERROR' ? CUT_SHORT : 'it cannot be decompressed');
  }
}

async function* chunksOf(
  file: FileHandle,
  onRead: (bytes: number) => void,
): AsyncGenerator<Buffer, void> {
  for (let position = 0; ;) {
    const { buffer, bytesRead } = await file.read(Buffer.allocUnsafe(CHUNK_BYTES), { position });
    if (bytesRead === 0) return;
    position += bytesRead;
    onRead(position);
    yield buffer.subarray(0, bytesRead);
  }
}
