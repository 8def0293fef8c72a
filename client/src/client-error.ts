import { formatMessage } from '../../domain/messages/format.js';
import type { Message } from '../../domain/messages/message.js';
import type { Gate } from '../../domain/sync/op.js';
import type { Failure } from './api/sync.js';

/** Every expected failure. `code` is the server's own, or one that docs/client-reference.md lists. */
export class ClientError extends Error implements Failure {
  override readonly name = 'ClientError';
  readonly code: string;
  readonly path?: string;
  readonly gate?: Gate;
  /** Set when the server, or something before it, answered. */
  readonly status?: number;
  readonly retryAfterMs?: number;

  constructor(failure: Failure & { readonly status?: number; readonly retryAfterMs?: number }) {
    super(failure.message);
    this.code = failure.code;
    this.path = failure.path;
    this.gate = failure.gate;
    this.status = failure.status;
    this.retryAfterMs = failure.retryAfterMs;
  }
}

export function fail(code: string, message: Message | string, path?: string): never {
  const text = typeof message === 'string' ? message : formatMessage(message);
  throw new ClientError({ code, message: text, path });
}

export function hasCode(error: unknown, ...codes: string[]): error is ClientError {
  return error instanceof ClientError && codes.includes(error.code);
}

/** What is not a `ClientError` came from the database or the secure store. */
export function failureOf(error: unknown): Failure {
  if (error instanceof ClientError) return { code: error.code, message: error.message };
  return { code: 'STORAGE_FAILED', message: error instanceof Error ? error.message : 'Unknown.' };
}
