import { STATUS_CODES } from 'node:http';
import { PROBLEMS, type ProblemCode } from '../../domain/error-codes.js';
import { problemMessages } from '../../domain/messages/en/problem.js';
import { reworded, worded } from '../../domain/messages/format.js';
import { CATALOGUES, type Locale } from '../../domain/messages/locales.js';
import type { Message, Worded } from '../../domain/messages/message.js';

const PROBLEM_TYPE = 'application/problem+json; charset=utf-8';

export interface FieldError {
  readonly path: string;
  readonly message: Message;
}

export interface ProblemExtras {
  readonly errors?: readonly FieldError[];
  readonly retryAfterSeconds?: number;
}

/** An expected failure of a whole request, answered as RFC 9457 problem details. */
export class Problem extends Error {
  readonly status: number;
  readonly detail: Worded;

  /** `detail` may be an op's error, to pass its sentence on. */
  constructor(
    readonly code: ProblemCode,
    detail: Message | Worded = problemMessages[code](),
    private readonly extras: ProblemExtras = {},
  ) {
    super();
    this.status = PROBLEMS[code][0];
    this.detail = wordsOf(detail);
    this.message = this.detail.message;
  }

  static invalid(...errors: FieldError[]): Problem {
    return new Problem('VALIDATION_FAILED', errors[0]?.message, { errors });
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

  body(locale: Locale): string {
    const { status, code } = this;
    const catalogue = CATALOGUES[locale];
    const { message, messageKey, messageParams } = reworded(this.detail, catalogue);
    const errors = this.extras.errors?.map((error) => ({
      path: error.path,
      ...reworded(wordsOf(error.message), catalogue),
    }));
    return JSON.stringify({
      type: 'about:blank',
      title: STATUS_CODES[status],
      status,
      code,
      detail:
        (code === 'VALIDATION_FAILED' && errors?.map((it) => it.message).join(' ')) || message,
      messageKey,
      messageParams,
      errors,
    });
  }
}

function wordsOf(message: Message | Worded): Worded {
  return 'key' in message ? worded(message) : message;
}
