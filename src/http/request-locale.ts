import { createParamDecorator } from '@nestjs/common';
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

/** The language that the request's header asks for, if there is a catalogue for it. */
export const AcceptedLocale = createParamDecorator((_: unknown, context) =>
  acceptedLocale(context.switchToHttp().getRequest<FastifyRequest>().headers['accept-language']),
);
