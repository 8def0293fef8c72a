import { Readable } from 'node:stream';
import type { FastifyReply } from 'fastify';
import { rangeOf } from '../../domain/media/byte-range.js';
import type { Media } from '../../domain/media/media.js';
import { UNKNOWN_TYPE } from '../../domain/media/video-type.js';
import type { UploadParts } from '../../infra/media/upload-parts.js';
import { Problem } from '../http/problem.js';

export async function sendVideo(
  reply: FastifyReply,
  media: Media,
  parts: UploadParts,
): Promise<void> {
  const { uploadId, bytes, sha256, contentType } = media;
  const { headers, method } = reply.request;
  const etag = `"${sha256}"`;
  const isSame = (headers['if-range'] ?? etag) === etag;
  const asked = rangeOf(isSame ? headers.range : undefined, bytes);
  if (asked === 'unsatisfiable') {
    void reply.header('content-range', `bytes */${bytes}`);
    throw new Problem('RANGE_NOT_SATISFIABLE');
  }
  const { start, end } = asked === 'whole' ? { start: 0, end: bytes } : asked;
  const chunks = parts.read(uploadId, { start, end: method === 'HEAD' ? start : end });
  // Read before the headers go, so that a store which is down is answered as such.
  const first = await chunks.next();
  async function* body(): AsyncGenerator<Buffer> {
    if (!first.done) yield first.value;
    yield* chunks;
  }

  // The compression plugin's switch. Ranges count the bytes as they are stored.
  headers['x-no-compression'] = 'true';
  void reply
    .status(asked === 'whole' ? 200 : 206)
    .headers({
      etag,
      'accept-ranges': 'bytes',
      'content-type': contentType,
      'content-length': end - start,
      'content-disposition': contentType === UNKNOWN_TYPE ? 'attachment' : 'inline',
      'content-security-policy': "default-src 'none'; media-src 'self'",
      'referrer-policy': 'no-referrer',
      ...(asked !== 'whole' && { 'content-range': `bytes ${start}-${end - 1}/${bytes}` }),
    })
    .send(Readable.from(body(), { objectMode: false }));
}
