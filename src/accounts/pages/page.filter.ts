import { Catch, Inject, type ArgumentsHost, type ExceptionFilter } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { LINK_PATHS } from '../../../domain/accounts/account-mail.js';
import type { Logger } from '../../../infra/logger.js';
import { toProblem } from '../../http/problem.filter.js';
import { LOGGER } from '../../platform/tokens.js';
import { deadLinkPage, failedPage } from './link-pages.js';
import { sendPage } from './page-layout.js';

/** A person who followed a link gets a page, and never JSON, whatever went wrong. */
@Catch()
export class PageFilter implements ExceptionFilter {
  constructor(@Inject(LOGGER) private readonly logger: Logger) {}

  catch(error: unknown, host: ArgumentsHost): void {
    const reply = host.switchToHttp().getResponse<FastifyReply>();
    const { code, status, headers } = toProblem(error, this.logger);
    const isReset = reply.request.routeOptions.url === LINK_PATHS.resetPassword;
    const isDead = ['INVALID_LINK', 'VALIDATION_FAILED', 'EMAIL_TAKEN'].includes(code);
    const page = isDead
      ? deadLinkPage(isReset ? 'resetPassword' : 'verifyEmail')
      : failedPage(status);
    sendPage(reply.headers(headers), page);
  }
}
