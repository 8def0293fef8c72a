import type { IncomingMessage } from 'node:http';
import { mediaMessages as say } from '../../domain/messages/en/media.js';
import { Problem } from '../http/problem.js';

export const TUS_VERSION = '1.0.0';
export const CHUNK_TYPE = 'application/offset+octet-stream';

const WHOLE = /^(0|[1-9]\d{0,14})$/;

/** The headers that each method needs. The library sees these and no others. */
const NEEDED: Record<string, Record<string, RegExp>> = {
  POST: { 'Upload-Length': /^[1-9]\d{0,14}$/, 'Upload-Metadata': /./ },
  PATCH: { 'Upload-Offset': WHOLE, 'Content-Type': /^application\/offset\+octet-stream$/ },
};

/** The request as the tus library takes it. Checking it here lets a refusal name its cause. */
export function tusRequest(raw: IncomingMessage, path: string): Request {
  const { method = '' } = raw;
  const wrong = (name: string): ReturnType<typeof say.badHeader> => say.badHeader({ name });
  if (method !== 'OPTIONS' && raw.headers['tus-resumable'] !== TUS_VERSION) {
    throw new Problem('TUS_VERSION_UNSUPPORTED');
  }
  const headers = new Headers({ 'tus-resumable': TUS_VERSION, host: 'localhost' });
  for (const [name, pattern] of Object.entries(NEEDED[method] ?? {})) {
    const value = String(raw.headers[name.toLowerCase()] ?? '');
    // A list in HTTP may have a space after each comma, which the library refuses.
    if (pattern.test(value)) headers.set(name, value.replaceAll(', ', ','));
    else if (name === 'Content-Type') throw new Problem('UNSUPPORTED_MEDIA_TYPE', wrong(name));
    else
      throw Problem.invalid({
        path: name,
        message: name === 'Upload-Metadata' ? say.needsHash() : wrong(name),
      });
  }
  const url = `http://localhost${path}`;
  if (method !== 'PATCH') return new Request(url, { method, headers });
  const { 'content-length': length, 'content-encoding': encoding = 'identity' } = raw.headers;
  if (encoding.toLowerCase() !== 'identity') {
    throw new Problem('UNSUPPORTED_MEDIA_TYPE', wrong('Content-Encoding'));
  }
  if (length !== undefined) headers.set('content-length', length);
  return new Request(url, { method, headers, body: bodyOf(raw), duplex: 'half' });
}

/** Reads no further than it is asked to. A lost connection ends it, so what has arrived is kept. */
function bodyOf(raw: IncomingMessage): ReadableStream<Uint8Array> {
  const chunks = raw.iterator({ destroyOnReturn: false }) as AsyncIterator<Buffer, undefined>;
  const pull = async (controller: ReadableStreamDefaultController<Uint8Array>): Promise<void> => {
    const { value } = await chunks.next().catch(() => ({ value: undefined }));
    if (value === undefined) controller.close();
    else controller.enqueue(value);
  };
  return new ReadableStream({ pull }, { highWaterMark: 0 });
}
