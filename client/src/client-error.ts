import { deviceMessages } from '../../domain/messages/en/device.js';
import { worded } from '../../domain/messages/format.js';
import type { Message, MessageParams, Worded } from '../../domain/messages/message.js';
import type { Gate } from '../../domain/sync/op.js';
import type { Failure } from './api/sync.js';

/** Every expected failure. `code` is the server's own, or one that docs/errors.md lists. */
export class ClientError extends Error implements Failure {
  override readonly name = 'ClientError';
  readonly code: string;
  readonly messageKey: string;
  readonly messageParams?: MessageParams;
  readonly path?: string;
  readonly gate?: Gate;
  /** Set when the server, or something before it, answered. */
  readonly status?: number;
  readonly retryAfterMs?: number;

  constructor(failure: Failure & { readonly status?: number; readonly retryAfterMs?: number }) {
    super(failure.message);
    this.code = failure.code;
    this.messageKey = failure.messageKey;
    this.messageParams = failure.messageParams;
    this.path = failure.path;
    this.gate = failure.gate;
    this.status = failure.status;
    this.retryAfterMs = failure.retryAfterMs;
  }
}

export function fail(code: string, message: Message, path?: string): never {
  throw new ClientError({ code, ...worded(message), path });
}

export function hasCode(error: unknown, ...codes: string[]): error is ClientError {
  return error instanceof ClientError && codes.includes(error.code);
}

/** What is not a `ClientError` came from the database or the secure store. */
export function failureOf(error: unknown): Failure {
  if (error instanceof ClientError) return { code: error.code, ...wordsOf(error) };
  const cause = error instanceof Error ? error.message : String(error);
  return { code: 'STORAGE_FAILED', ...worded(deviceMessages.storageFailed({ cause })) };
}

/** Only the words of an error. One that came with no key, as from a proxy, keeps its text. */
export function wordsOf({
  message,
  messageKey,
  messageParams,
}: Partial<Worded> & { message: string }): Worded {
  if (typeof messageKey !== 'string') return worded(deviceMessages.verbatim({ text: message }));
  return { message, messageKey, ...(messageParams && { messageParams }) };
}

/** The words of an error, for a caller who knows its field by another path. */
export function withFieldAt(error: Worded, from: string, to: string): Worded {
  const words = { ...wordsOf(error), message: error.message.replace(from, to) };
  const path = error.messageParams?.path;
  if (typeof path !== 'string') return words;
  return { ...words, messageParams: { ...error.messageParams, path: path.replace(from, to) } };
}
