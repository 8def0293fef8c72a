import { isJsonObject, type JsonObject } from '../../../domain/json/json-value.js';
import { deviceMessages } from '../../../domain/messages/en/device.js';
import { worded } from '../../../domain/messages/format.js';
import type { Gate } from '../../../domain/sync/op.js';
import { HOUR_MS } from '../../../domain/time/calendar.js';
import type { Clock, Fetch, FetchResponse } from '../api/options.js';
import { ClientError, wordsOf } from '../client-error.js';

const MAX_RETRY_AFTER_MS = HOUR_MS;

export interface Request {
  readonly path: string;
  readonly query?: Readonly<Record<string, string | number | undefined>>;
  /** By default GET, or POST when there is a body. */
  readonly method?: 'POST' | 'PUT' | 'PATCH' | 'DELETE';
  readonly body?: object;
  /** Sent as they are, in place of `body`. Give their `content-type` in `headers`. */
  readonly bytes?: Uint8Array<ArrayBuffer>;
  readonly headers?: Readonly<Record<string, string>>;
  readonly token?: string;
  readonly signal?: AbortSignal;
  /** How long the server may hold the request, which is added to the deadline. */
  readonly waitMs?: number;
}

export type Send = (request: Request) => Promise<JsonObject>;

export interface TransportOptions {
  readonly url: string;
  readonly fetch: Fetch;
  readonly clock: Clock;
  readonly locale: () => string | undefined;
  readonly timeoutMs: () => number;
}

export const cancelled = (): ClientError =>
  new ClientError({ code: 'CANCELLED', ...worded(deviceMessages.cancelled()) });

/** A captive portal, for one, answers anything with a page of its own. */
export const badAnswer = (): ClientError =>
  new ClientError({ code: 'BAD_ANSWER', ...worded(deviceMessages.badAnswer()) });

/** JSON over HTTP. Every request ends by its deadline, even if `fetch` ignores the signal. */
export function createTransport({ url, fetch, clock, locale, timeoutMs }: TransportOptions): Send {
  return async (request) => {
    const { path, query = {}, body, bytes, token, signal, waitMs = 0 } = request;
    if (signal?.aborted) throw cancelled();
    const controller = new AbortController();
    let giveUp: (error: ClientError) => void = () => undefined;
    const givenUp = new Promise<never>((_, reject) => {
      giveUp = (error) => {
        reject(error);
        controller.abort();
      };
    });
    const onAbort = (): void => giveUp(cancelled());
    signal?.addEventListener('abort', onAbort);
    const cancelDeadline = clock.after(timeoutMs() + waitMs, () =>
      giveUp(new ClientError({ code: 'TIMEOUT', ...worded(deviceMessages.timeout()) })),
    );

    const exchange = async (): Promise<[FetchResponse, string]> => {
      const language = locale();
      const response = await fetch(url + path + queryText(query), {
        method: request.method ?? (body || bytes ? 'POST' : 'GET'),
        headers: {
          accept: 'application/json',
          ...(language && { 'accept-language': language }),
          ...(body && { 'content-type': 'application/json' }),
          ...request.headers,
          ...(token !== undefined && { authorization: `Bearer ${token}` }),
        },
        body: bytes ?? (body && JSON.stringify(body)),
        signal: controller.signal,
      });
      return [response, await response.text()];
    };
    try {
      const answered = exchange().catch(() => {
        throw new ClientError({ code: 'UNREACHABLE', ...worded(deviceMessages.unreachable()) });
      });
      const [response, text] = await Promise.race([givenUp, answered]);
      return readAnswer(response, text, clock);
    } finally {
      cancelDeadline();
      signal?.removeEventListener('abort', onAbort);
    }
  };
}

function queryText(query: NonNullable<Request['query']>): string {
  const pairs = Object.entries(query).flatMap(([name, value]) =>
    value === undefined ? [] : `${name}=${encodeURIComponent(value)}`,
  );
  return pairs.length === 0 ? '' : `?${pairs.join('&')}`;
}

function readAnswer({ status, headers }: FetchResponse, text: string, clock: Clock): JsonObject {
  if (status === 204 || (status === 202 && text === '')) return {};
  const json = parse(text);
  if (status >= 200 && status < 300) {
    if (json === undefined) throw badAnswer();
    return json;
  }
  const [field] = Array.isArray(json?.errors) ? json.errors : [];
  throw new ClientError({
    status,
    code: typeof json?.code === 'string' ? json.code : `HTTP_${status}`,
    ...(typeof json?.detail === 'string'
      ? wordsOf({ ...json, message: json.detail })
      : worded(deviceMessages.httpStatus({ status }))),
    path: isJsonObject(field) && typeof field.path === 'string' ? field.path : undefined,
    gate: typeof json?.gate === 'string' ? (json.gate as Gate) : undefined,
    retryAfterMs: retryAfter(headers.get('retry-after'), clock),
  });
}

function parse(text: string): JsonObject | undefined {
  try {
    const value: unknown = JSON.parse(text);
    return isJsonObject(value) ? value : undefined;
  } catch {
    return undefined;
  }
}

function retryAfter(header: string | null, clock: Clock): number | undefined {
  if (!header) return undefined;
  const ms = /^\d+$/.test(header) ? Number(header) * 1000 : Date.parse(header) - clock.now();
  return ms > 0 ? Math.min(ms, MAX_RETRY_AFTER_MS) : undefined;
}
