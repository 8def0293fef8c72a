import { STATUS_CODES } from 'node:http';
import { PROBLEMS, type ProblemCode } from '../../domain/error-codes.js';
import { formatMessage } from '../../domain/messages/format.js';
import type { Message } from '../../domain/messages/message.js';

export const PROBLEM_TYPE = 'application/problem+json; charset=utf-8';

export interface FieldError {
  readonly path: string;
  readonly message: Message | string;
}

export interface ProblemExtras {
  readonly errors?: readonly FieldError[];
  readonly retryAfterSeconds?: number;
}

/** An expected failure of a whole request, answered as RFC 9457 problem details. */
export class Problem extends Error {
  readonly status: number;

  constructor(
    readonly code: ProblemCode,
    detail: Message | string = PROBLEMS[code][1],
    private readonly extras: ProblemExtras = {},
  ) {
    super(text(detail));
    this.status = PROBLEMS[code][0];
  }

  static invalid(...errors: FieldError[]): Problem {
    const detail = errors
      .map(({ path, message }) =>
        typeof message === 'string' ? `${path} ${message}.` : text(message),
      )
      .join(' ');
    return new Problem('VALIDATION_FAILED', detail, { errors });
  }

  get headers(): Record<string, string> {
    const { status } = this;
    const retryAfter = String(this.extras.retryAfterSeconds ?? 1);
    return {
      'content-type': PROBLEM_TYPE,
      'cache-control': 'no-store',
      ...(status === 429 || status === 503 ? { 'retry-after': retryAfter } : {}),
      ...(status === 401 ? { 'www-authenticate': 'Bearer' } : {}),
    };
  }

  get body(): string {
    const { status, code, message: detail } = this;
    const errors = this.extras.errors?.map(({ path, message }) => ({
      path,
      message: text(message),
    }));
    return JSON.stringify({
      type: 'about:blank',
      title: STATUS_CODES[status],
      status,
      code,
      detail,
      errors,
    });
  }
}

function text(message: Message | string): string {
  return typeof message === 'string' ? message : formatMessage(message);
}
