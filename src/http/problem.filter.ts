import { STATUS_CODES } from 'node:http';
import type { Duplex } from 'node:stream';
import { Catch, HttpException, type ArgumentsHost, type ExceptionFilter } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { StreamErasedError } from '../../domain/log/erasure.js';
import { UnknownSchemaVersionError } from '../../domain/log/upcasting.js';
import { LogUnavailableError } from '../../infra/event-log/event-log.js';
import { QueueFullError, QueueTimeoutError } from '../../infra/keyed-queue.js';
import { describeError, type Logger } from '../../infra/logger.js';
import { isDatabaseUnavailable } from '../../infra/postgres/postgres-errors.js';
import { ContentionError } from '../../projections/state/head-store.js';
import { StateAheadOfLogError } from '../../projections/state/tail-cache.js';
import { Problem } from './problem.js';

/** Every failure leaves as a problem from the catalogue. Unexpected ones are logged, without content. */
export function toProblem(error: unknown, logger: Logger): Problem {
  if (error instanceof Problem) return error;
  if (error instanceof StreamErasedError) return new Problem('NOT_FOUND');
  if (error instanceof QueueFullError) {
    return new Problem('RATE_LIMITED', 'Too many of your requests are waiting at once.');
  }
  const status = error instanceof HttpException ? error.getStatus() : statusOf(error);
  if (status === 404) return new Problem('NOT_FOUND', 'There is no such route.');
  if (status === 415) return new Problem('UNSUPPORTED_MEDIA_TYPE');
  if (status !== undefined && status < 500) return new Problem('BAD_REQUEST');

  const outage = outageOf(error);
  logger[outage ? 'warn' : 'error'](describeError(error), outage ?? 'request failed');
  return outage ? new Problem('UNAVAILABLE', outage) : new Problem('INTERNAL_ERROR');
}

function statusOf(error: unknown): number | undefined {
  const status = (error as { statusCode?: unknown } | null)?.statusCode;
  return typeof status === 'number' ? status : undefined;
}

function outageOf(error: unknown): string | undefined {
  if (error instanceof LogUnavailableError) return 'The log cannot be reached.';
  if (error instanceof ContentionError || error instanceof QueueTimeoutError) {
    return 'Your log is busy with other writes.';
  }
  if (error instanceof StateAheadOfLogError) {
    return 'The read models hold events that the log has lost. An admin must rebuild them.';
  }
  if (error instanceof UnknownSchemaVersionError) {
    return 'Your log holds events from a newer release than this node runs.';
  }
  return isDatabaseUnavailable(error) ? 'The database cannot be reached.' : undefined;
}

export function sendProblem(reply: FastifyReply, problem: Problem): void {
  void reply.status(problem.status).headers(problem.headers).send(problem.body);
}

/** Answers a request that Node's HTTP parser gave up on before any route saw it. */
export function answerClientError(error: Error & { code?: string }, socket: Duplex): void {
  if (!socket.writable) return void socket.destroy();
  const late = error.code === 'ERR_HTTP_REQUEST_TIMEOUT' ? 'REQUEST_TIMEOUT' : 'BAD_REQUEST';
  const problem = new Problem(error.code === 'HPE_HEADER_OVERFLOW' ? 'HEADERS_TOO_LARGE' : late);
  const { status, body } = problem;
  const headers = {
    ...problem.headers,
    'content-length': Buffer.byteLength(body),
    connection: 'close',
  };
  const lines = Object.entries(headers).map(([name, value]) => `${name}: ${value}\r\n`);
  const response = `HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\n${lines.join('')}\r\n${body}`;
  socket.end(response, () => socket.destroy());
}

@Catch()
export class ProblemFilter implements ExceptionFilter {
  constructor(private readonly logger: Logger) {}

  catch(error: unknown, host: ArgumentsHost): void {
    sendProblem(host.switchToHttp().getResponse(), toProblem(error, this.logger));
  }
}
