import type { FastifyReply } from 'fastify';
import { fingerprint } from '../../infra/fingerprint.js';

const MAX_AGE_SECONDS = 60;

/** Sends JSON that any cache may keep, or 304 to a caller that already holds it. */
export async function sendCacheable(reply: FastifyReply, json: string): Promise<void> {
  const tag = `"${fingerprint(json)}"`;
  const vary = [reply.getHeader('vary') ?? [], 'accept-encoding'].flat().join(', ');
  // The tag is weak because it names the content, however that is then compressed.
  void reply.headers({
    'cache-control': `public, max-age=${MAX_AGE_SECONDS}`,
    etag: `W/${tag}`,
    vary,
  });
  const held = reply.request.headers['if-none-match'] ?? '';
  if (held === '*' || held.includes(tag)) await reply.status(304).send();
  else await reply.type('application/json; charset=utf-8').send(json);
}
