import type { IncomingMessage } from 'node:http';
import { promisify } from 'node:util';
import { brotliDecompress, unzip } from 'node:zlib';
import type { Json } from '../../domain/json/json-value.js';
import { parseJson } from '../../domain/json/parse-json.js';
import { LIMITS } from '../../domain/log/limits.js';
import { requestMessages } from '../../domain/messages/en/request.js';
import { decodeUnicode } from '../../infra/text-files/text-decoding.js';
import { Problem } from './problem.js';

/** Many clients read no answer until they have sent everything, so this much is read and dropped. */
const DRAINED_BYTES = 8 * LIMITS.requestBytes;
const JSON_TYPE = /^application\/([\w.-]+\+)?json\s*(;|$)/i;

const DECOMPRESSORS = new Map([
  ['gzip', promisify(unzip)],
  ['x-gzip', promisify(unzip)],
  ['deflate', promisify(unzip)],
  ['br', promisify(brotliDecompress)],
]);

/** A body that has not been read yet. Only a request that passed the guard gets its body read. */
export class RequestBody {
  constructor(private readonly request: IncomingMessage) {}

  async bytes(maxBytes: number): Promise<Buffer> {
    return this.decompress(await this.collect(maxBytes), maxBytes);
  }

  async json(maxBytes: number): Promise<Json | undefined> {
    const bytes = await this.bytes(maxBytes);
    if (bytes.length === 0) return undefined;
    if (!JSON_TYPE.test(this.request.headers['content-type'] ?? 'application/json')) {
      throw new Problem('UNSUPPORTED_MEDIA_TYPE', requestMessages.notJsonType());
    }
    const text = decodeUnicode(bytes);
    if (text === undefined) {
      const gzipped = bytes[0] === 0x1f && bytes[1] === 0x8b;
      const detail = gzipped ? requestMessages.gzipUndeclared() : requestMessages.notUtf8();
      throw new Problem('INVALID_JSON', detail);
    }
    try {
      return parseJson(text);
    } catch (error) {
      const position = /at position (\d+)/.exec((error as Error).message)?.[1];
      throw new Problem(
        'INVALID_JSON',
        position ? requestMessages.notJsonAt({ position: Number(position) }) : undefined,
      );
    }
  }

  private collect(maxBytes: number): Promise<Buffer> {
    const { request } = this;
    return new Promise((resolve, reject) => {
      const cutShort = (): void => reject(new Problem('BAD_REQUEST', requestMessages.cutShort()));
      if (request.destroyed) return cutShort();
      if (Number(request.headers['content-length']) > DRAINED_BYTES)
        return reject(tooLarge(maxBytes));
      let chunks: Buffer[] = [];
      let size = 0;
      request.on('data', (chunk: Buffer) => {
        size += chunk.length;
        if (size <= maxBytes) chunks.push(chunk);
        else chunks = [];
        if (size > DRAINED_BYTES) reject(tooLarge(maxBytes));
      });
      request.on('end', () => {
        if (size > maxBytes) reject(tooLarge(maxBytes));
        else resolve(Buffer.concat(chunks.splice(0)));
      });
      request.on('error', cutShort);
    });
  }

  private async decompress(bytes: Buffer, maxBytes: number): Promise<Buffer> {
    const encoding = this.request.headers['content-encoding']?.toLowerCase() ?? 'identity';
    if (encoding === 'identity') return bytes;
    const decompress = DECOMPRESSORS.get(encoding);
    if (decompress === undefined) {
      throw new Problem('UNSUPPORTED_MEDIA_TYPE', requestMessages.unknownEncoding());
    }
    try {
      return await decompress(bytes, { maxOutputLength: maxBytes });
    } catch (error) {
      if ((error as { code?: string }).code === 'ERR_BUFFER_TOO_LARGE') throw tooLarge(maxBytes);
      throw new Problem('BAD_REQUEST', requestMessages.badEncoding({ encoding }));
    }
  }
}

/** For a route whose body is not JSON. A request with no body gives no bytes. */
export async function bodyBytes({ body }: { body?: unknown }, maxBytes: number): Promise<Buffer> {
  return body instanceof RequestBody ? body.bytes(maxBytes) : Buffer.alloc(0);
}

function tooLarge(maxBytes: number): Problem {
  return new Problem('BODY_TOO_LARGE', requestMessages.tooLarge({ max: maxBytes }));
}
