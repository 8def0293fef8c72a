import { Catch, Inject, type ArgumentsHost, type ExceptionFilter } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { pageMessages } from '../../../../domain/messages/en/page.js';
import { sharePageMessages as words } from '../../../../domain/messages/en/share-page.js';
import { say } from '../../../../domain/messages/locales.js';
import type { Logger } from '../../../../infra/logger.js';
import { markup } from '../../../accounts/pages/html.js';
import { sendPage } from '../../../accounts/pages/page-layout.js';
import { toProblem } from '../../../http/problem.filter.js';
import { LOGGER } from '../../../platform/tokens.js';

/** Every dead link gets the very same page. */
@Catch()
export class SharePageFilter implements ExceptionFilter {
  constructor(@Inject(LOGGER) private readonly logger: Logger) {}

  catch(error: unknown, host: ArgumentsHost): void {
    const reply = host.switchToHttp().getResponse<FastifyReply>();
    const { code, status, headers } = toProblem(error, this.logger);
    const cause = code === 'FLOW_TOO_LARGE' ? words.tooLarge() : pageMessages.busy();
    const [heading, text] =
      status === 404
        ? [words.deadHeading(), words.deadBody()]
        : [pageMessages.failedHeading(), cause];
    sendPage(reply.headers(headers), {
      status,
      heading,
      body: (locale) => markup`<p>${say(text, locale)}</p>`,
    });
  }
}
