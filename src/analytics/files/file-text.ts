import { createReadStream } from 'node:fs';
import { open } from 'node:fs/promises';
import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { unicodeEncodingOf } from '../../../infra/text-files/text-decoding.js';

/** Something is wrong with the file, which its owner can mend. */
export class UnreadableFile extends Error {}

/** A file's text in pieces, whether it is gzipped or not, in UTF-8 or UTF-16, with any line ends. */
export async function* fileText(path: string): AsyncGenerator<string> {
  const start = await firstBytes(path);
  if (start.startsWith('PK') || start.startsWith('\xd0\xcf')) {
    throw new UnreadableFile('it is a workbook or a zip archive. Save it as CSV, or unpack it');
  }
  const file = createReadStream(path);
  // A failure of either stream reaches the loop below through the last one.
  const bytes = start === '\x1f\x8b' ? pipeline(file, createGunzip(), () => undefined) : file;
  let decoder: InstanceType<typeof TextDecoder> | undefined;
  let held = '';
  for await (const chunk of bytes as AsyncIterable<Buffer>) {
    decoder ??= new TextDecoder(unicodeEncodingOf(chunk));
    const text = held + decoder.decode(chunk, { stream: true });
    held = text.endsWith('\r') ? '\r' : '';
    // A record is all ASCII. Joined files have a byte-order mark inside, and old ones end in Ctrl-Z.
    // eslint-disable-next-line no-control-regex
    yield text.replace(/\r$|[\ufeff\x1a]/g, '').replace(/\r+\n?/g, '\n');
  }
}

async function firstBytes(path: string): Promise<string> {
  const file = await open(path);
  try {
    if (!(await file.stat()).isFile()) throw new UnreadableFile('it is not a regular file');
    const { buffer, bytesRead } = await file.read(Buffer.alloc(2), 0, 2, 0);
    return buffer.toString('latin1', 0, bytesRead);
  } finally {
    await file.close();
  }
}
