import type { IncomingMessage } from 'node:http';
import { promisify } from 'node:util';
import { brotliDecompress, unzip } from 'node:zlib';
import type { FastifyRequest } from 'fastify';
import { countValues } from '../../domain/json/count-values.js';
import type { Json } from '../../domain/json/json-value.js';
import { parseJson } from '../../domain/json/parse-json.js';
import { LIMITS } from '../../domain/log/limits.js';
import { requestMessages } from '../../domain/messages/en/request.js';
import { decodeUnicode } from '../../infra/text-files/text-decoding.js';
import { OVERLOAD } from './overload/capacity.js';
import { visitOf, type Visit } from './overload/visit.js';
import { Problem } from './problem.js';

/** Many clients read no answer until they have sent everything, so this much is read and dropped. */
const DRAINED_BYTES = 8 * LIMITS.requestBytes;
const JSON_TYPE = /^application\/([\w.-]+\+)?json\s*(;|$)/i;
/** About what a value takes once it is parsed, beside its text. */
const VALUE_BYTES = 64;
/** Brotli's decoder may take this much, whatever it gives out. */
const BROTLI_WINDOW_BYTES = 16 * 1024 * 1024;
/** A piece costs far more than its length, so this many are joined into one. */
const LOOSE_PIECES = 256;

const DECOMPRESSORS = new Map([
  ['gzip', promisify(unzip)],
  ['x-gzip', promisify(unzip)],
  ['deflate', promisify(unzip)],
  ['br', promisify(brotliDecompress)],
]);

/** A body that has not been read yet. Only a request that passed the guard gets its body read. */
export class RequestBody {
  private readonly request: IncomingMessage;
  private readonly visit: Visit;

  constructor(request: FastifyRequest) {
    this.request = request.raw;
    this.visit = visitOf(request);
  }

  async bytes(maxBytes: number): Promise<Buffer> {
    const sent = await this.collect(maxBytes);
    await this.visit.takeTurn(sent.length > OVERLOAD.largeBodyBytes ? 'large' : 'ordinary');
    return this.decompress(sent, maxBytes);
  }

  async json(maxBytes: number): Promise<Json | undefined> {
    const bytes = await this.bytes(maxBytes);
    if (bytes.length === 0) return undefined;
    if (!JSON_TYPE.test(this.request.headers['content-type'] ?? 'application/json')) {
      throw new Problem('UNSUPPORTED_MEDIA_TYPE', requestMessages.notJsonType());
    }
    this.visit.hold(2 * bytes.length);
    const text = decodeUnicode(bytes);
    if (text === undefined) {
      const gzipped = bytes[0] === 0x1f && bytes[1] === 0x8b;
      const detail = gzipped ? requestMessages.gzipUndeclared() : requestMessages.notUtf8();
      throw new Problem('INVALID_JSON', detail);
    }
    const values = countValues(text);
    if (values > LIMITS.requestValues) {
      const detail = requestMessages.tooManyValues({ max: LIMITS.requestValues });
      throw new Problem('BODY_TOO_LARGE', detail);
    }
    this.visit.hold(values * VALUE_BYTES);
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

  /** Memory is counted as the bytes arrive, so a slow sender holds only what it has sent. */
  private collect(maxBytes: number): Promise<Buffer> {
    const { request, visit } = this;
    return new Promise((resolve, reject) => {
      const cutShort = (): void => reject(new Problem('BAD_REQUEST', requestMessages.cutShort()));
      if (request.destroyed) return cutShort();
      const declared = Number(request.headers['content-length'] ?? 0);
      if (declared > DRAINED_BYTES) return reject(tooLarge(maxBytes));
      const pieces: Buffer[] = [];
      let [size, held, joined] = [0, 0, 0];
      let keeping = declared <= maxBytes;
      const drop = (): void => {
        keeping = false;
        pieces.length = 0;
        visit.release(held);
      };
      request.on('data', (piece: Buffer) => {
        size += piece.length;
        if (size > DRAINED_BYTES) reject(tooLarge(maxBytes));
        if (!keeping) return;
        if (size > maxBytes) return drop();
        try {
          visit.hold(piece.length);
        } catch (refusal) {
          if (!(refusal instanceof Problem)) throw refusal;
          drop();
          return reject(refusal);
        }
        held = size;
        if (pieces.push(piece) - joined < LOOSE_PIECES) return;
        joined = pieces.push(Buffer.concat(pieces.splice(joined)));
      });
      request.on('end', () => {
        if (size > maxBytes) reject(tooLarge(maxBytes));
        else resolve(Buffer.concat(pieces.splice(0)));
      });
      request.on('error', cutShort);
    });
  }

  /** Most bodies are small, so room for a large one is taken only once it proves to be one. */
  private async decompress(sent: Buffer, maxBytes: number): Promise<Buffer> {
    const encoding = this.request.headers['content-encoding']?.toLowerCase() ?? 'identity';
    if (encoding === 'identity') return sent;
    const { largeBodyBytes } = OVERLOAD;
    if (sent.length <= largeBodyBytes) {
      const small = await this.inflate(sent, encoding, Math.min(maxBytes, largeBodyBytes));
      if (small !== undefined) return small;
      if (maxBytes <= largeBodyBytes) throw tooLarge(maxBytes);
    }
    await this.visit.takeTurn('large');
    const large = await this.inflate(sent, encoding, maxBytes);
    if (large === undefined) throw tooLarge(maxBytes);
    return large;
  }

  /** Undefined if it comes to more than `maxBytes`. */
  private async inflate(
    sent: Buffer,
    encoding: string,
    maxBytes: number,
  ): Promise<Buffer | undefined> {
    const decompress = DECOMPRESSORS.get(encoding);
    if (decompress === undefined) {
      throw new Problem('UNSUPPORTED_MEDIA_TYPE', requestMessages.unknownEncoding());
    }
    const room = maxBytes + (encoding === 'br' ? BROTLI_WINDOW_BYTES : 0);
    this.visit.hold(room);
    let bytes: Buffer | undefined;
    try {
      bytes = await decompress(sent, { maxOutputLength: maxBytes });
    } catch (error) {
      if ((error as { code?: string }).code !== 'ERR_BUFFER_TOO_LARGE') {
        throw new Problem('BAD_REQUEST', requestMessages.badEncoding({ encoding }));
      }
    } finally {
      this.visit.release(room - (bytes?.length ?? 0));
    }
    return bytes;
  }
}

/** For a route whose body is not JSON. A request with no body gives no bytes. */
export async function bodyBytes({ body }: { body?: unknown }, maxBytes: number): Promise<Buffer> {
  return body instanceof RequestBody ? body.bytes(maxBytes) : Buffer.alloc(0);
}

function tooLarge(maxBytes: number): Problem {
  return new Problem('BODY_TOO_LARGE', requestMessages.tooLarge({ max: maxBytes }));
}
