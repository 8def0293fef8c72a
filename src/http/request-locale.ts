import type { FastifyReply, FastifyRequest } from 'fastify';
import { acceptedLocale, DEFAULT_LOCALE, type Locale } from '../../domain/messages/locales.js';

/** The language of an answer that holds sentences. It tells caches that the header chose it. */
export function requestLocale(
  request: FastifyRequest,
  reply: FastifyReply,
  setting?: Locale,
): Locale {
  const locale = setting ?? acceptedLocale(request.headers['accept-language']) ?? DEFAULT_LOCALE;
  const vary = String(reply.getHeader('vary') ?? '');
  if (!/accept-language/i.test(vary)) {
    void reply.header('vary', vary === '' ? 'Accept-Language' : `${vary}, Accept-Language`);
  }
  void reply.header('content-language', locale);
  return locale;
}
