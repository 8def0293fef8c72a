import { STATUS_CODES } from 'node:http';
import type { Duplex } from 'node:stream';
import { Catch, HttpException, type ArgumentsHost, type ExceptionFilter } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { StreamErasedError } from '../../domain/log/erasure.js';
import { ForeignEventError } from '../../domain/log/event-codec.js';
import { UnknownSchemaVersionError } from '../../domain/log/upcasting.js';
import { mediaMessages } from '../../domain/messages/en/media.js';
import { outageMessages } from '../../domain/messages/en/outage.js';
import { requestMessages } from '../../domain/messages/en/request.js';
import { formatMessage } from '../../domain/messages/format.js';
import { DEFAULT_LOCALE, type Locale } from '../../domain/messages/locales.js';
import type { Message } from '../../domain/messages/message.js';
import { LogUnavailableError, StreamDeletedError } from '../../infra/event-log/event-log.js';
import { QueueFullError, QueueTimeoutError } from '../../infra/keyed-queue.js';
import { describeError, type Logger } from '../../infra/logger.js';
import { MediaStoreError } from '../../infra/media/media-store.js';
import { isDatabaseUnavailable } from '../../infra/postgres/postgres-errors.js';
import { ContentionError } from '../../projections/state/head-store.js';
import { StateAheadOfLogError } from '../../projections/state/tail-cache.js';
import { Problem } from './problem.js';
import type { CallerRequest } from './route.js';
import { requestLocale } from './request-locale.js';
import { UserLocales } from './user-locales.js';

/** Only an admin can mend a damaged log, so asking again soon is of no use. */
const DAMAGE_RETRY_SECONDS = 60;

/** Every failure leaves as a problem from the catalogue. Unexpected ones are logged, without content. */
export function toProblem(error: unknown, logger: Logger): Problem {
  if (error instanceof Problem) return error;
  if (error instanceof StreamErasedError) return new Problem('NOT_FOUND');
  if (error instanceof QueueFullError) {
    return new Problem('RATE_LIMITED', requestMessages.tooManyWaiting());
  }
  const status = error instanceof HttpException ? error.getStatus() : statusOf(error);
  if (status === 404) return new Problem('NOT_FOUND', requestMessages.noSuchRoute());
  if (status === 415) return new Problem('UNSUPPORTED_MEDIA_TYPE');
  if (status !== undefined && status < 500) return new Problem('BAD_REQUEST');

  const damage = damageOf(error);
  if (damage !== undefined) {
    logger.error(describeError(error), formatMessage(damage));
    return new Problem('LOG_DAMAGED', damage, { retryAfterSeconds: DAMAGE_RETRY_SECONDS });
  }
  const outage = outageOf(error);
  logger[outage ? 'warn' : 'error'](
    describeError(error),
    outage ? formatMessage(outage) : 'request failed',
  );
  return outage ? new Problem('UNAVAILABLE', outage) : new Problem('INTERNAL_ERROR');
}

function statusOf(error: unknown): number | undefined {
  const status = (error as { statusCode?: unknown } | null)?.statusCode;
  return typeof status === 'number' ? status : undefined;
}

function damageOf(error: unknown): Message | undefined {
  if (error instanceof ForeignEventError) return outageMessages.foreignEvent();
  return error instanceof StreamDeletedError ? outageMessages.streamDeleted() : undefined;
}

function outageOf(error: unknown): Message | undefined {
  if (error instanceof LogUnavailableError) return outageMessages.log();
  if (error instanceof MediaStoreError) return mediaMessages.storeDown();
  if (error instanceof ContentionError || error instanceof QueueTimeoutError) {
    return outageMessages.busy();
  }
  if (error instanceof StateAheadOfLogError) {
    return outageMessages.eventsLost();
  }
  if (error instanceof UnknownSchemaVersionError) {
    return outageMessages.newerRelease();
  }
  return isDatabaseUnavailable(error) ? outageMessages.database() : undefined;
}

export function sendProblem(reply: FastifyReply, problem: Problem, setting?: Locale): void {
  const body = problem.body(requestLocale(reply.request, reply, setting));
  void reply.status(problem.status).headers(problem.headers).send(body);
}

/** Closing on unread input resets the connection, and a caller that still sends loses the answer. */
const LINGER_MS = 2_000;

/** Answers a request that Node's HTTP parser gave up on before any route saw it. */
export function answerClientError(error: Error & { code?: string }, socket: Duplex): void {
  // Each further piece of a refused request is reported too.
  if (socket.writableEnded) return;
  if (!socket.writable) return void socket.destroy();
  const late = error.code === 'ERR_HTTP_REQUEST_TIMEOUT' ? 'REQUEST_TIMEOUT' : 'BAD_REQUEST';
  const problem = new Problem(error.code === 'HPE_HEADER_OVERFLOW' ? 'HEADERS_TOO_LARGE' : late);
  const { status } = problem;
  const body = problem.body(DEFAULT_LOCALE);
  const headers = {
    ...problem.headers,
    'content-length': Buffer.byteLength(body),
    connection: 'close',
  };
  const lines = Object.entries(headers).map(([name, value]) => `${name}: ${value}\r\n`);
  const response = `HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\n${lines.join('')}\r\n${body}`;
  const cutOff = setTimeout(() => socket.destroy(), LINGER_MS);
  socket.once('close', () => clearTimeout(cutOff)).end(response);
}

@Catch()
export class ProblemFilter implements ExceptionFilter {
  constructor(
    private readonly logger: Logger,
    private readonly locales: UserLocales,
  ) {}

  async catch(error: unknown, host: ArgumentsHost): Promise<void> {
    const reply = host.switchToHttp().getResponse<FastifyReply>();
    const { caller } = reply.request as CallerRequest;
    // This node may not have heard yet that the caller's own account is gone.
    const isOwn = error instanceof StreamErasedError && error.streamId === caller?.userId;
    const problem = isOwn ? new Problem('UNAUTHORIZED') : toProblem(error, this.logger);
    // An answer that sheds load, or reports an outage, must not wait for the database.
    const canRead = problem.status !== 429 && problem.status < 500;
    const setting = canRead ? await this.locales.ofCaller(reply.request) : undefined;
    try {
      sendProblem(reply, problem, setting);
    } catch {
      // Nest does not await a filter. An answer that has begun can only be cut off.
      reply.raw.destroy();
    }
  }
}
