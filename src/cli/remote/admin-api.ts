import { CommandError, EXIT } from '../exit-codes.js';
import type { ServerFlags } from './locate-server.js';

const ANSWER_WITHIN_MS = 60_000;
const LARGEST_PAGE = 500;

export type Query = Record<string, string | number | boolean | undefined>;

export interface CallOptions {
  readonly query?: Query;
  readonly body?: unknown;
  /** Takes the place of the minute that a call is otherwise given. */
  readonly signal?: AbortSignal;
}

/** What a value becomes in JSON. */
export type Sent<T> = T extends Date
  ? string
  : T extends object
    ? { [K in keyof T]: Sent<T[K]> }
    : T;

export interface Listed<T> {
  readonly items: readonly T[];
  readonly next: string | null;
}

/** The server answered with a problem. */
export class RefusedError extends CommandError {
  constructor(
    readonly status: number,
    readonly code: string,
    detail: string,
  ) {
    const denied = status === 401 || status === 403;
    super(detail, denied ? EXIT.denied : status === 400 ? EXIT.usage : EXIT.failed);
  }
}

/** A running server's admin API. Paths are below /v1/admin. */
export class AdminApi {
  constructor(private readonly server: Required<ServerFlags>) {}

  get url(): string {
    return this.server.url;
  }

  get<T>(path: string, query?: Query): Promise<Sent<T>> {
    return this.call<T>('GET', path, { query });
  }

  post<T>(path: string, body?: unknown): Promise<Sent<T>> {
    return this.call<T>('POST', path, { body });
  }

  async call<T>(method: string, path: string, options?: CallOptions): Promise<Sent<T>> {
    const response = await this.fetch(method, path, options);
    if (response.status === 204) return undefined as Sent<T>;
    return (await response.json().catch(() => {
      throw this.stranger(response);
    })) as Sent<T>;
  }

  /** Up to `limit` items of a list, from as many pages as that takes. */
  async list<T>(path: string, query: Query = {}, limit = Infinity): Promise<Listed<Sent<T>>> {
    const items: Sent<T>[] = [];
    for (let { cursor } = query; ;) {
      const paging = { cursor, limit: Math.min(limit - items.length, LARGEST_PAGE) };
      const page = (await this.get(path, { ...query, ...paging })) as Listed<Sent<T>>;
      items.push(...page.items);
      if (page.next === null || items.length >= limit) return { items, next: page.next };
      cursor = page.next;
    }
  }

  /** A successful answer, with its body unread. */
  async fetch(method: string, path: string, options: CallOptions = {}): Promise<Response> {
    const { query = {}, body, signal = AbortSignal.timeout(ANSWER_WITHIN_MS) } = options;
    const url = new URL(`${this.url}/v1/admin${path}`);
    for (const [name, value] of Object.entries(query)) {
      if (value !== undefined) url.searchParams.set(name, String(value));
    }
    const headers = new Headers({ authorization: `Bearer ${this.server.key}` });
    if (body !== undefined) headers.set('content-type', 'application/json');
    const init = {
      method,
      headers,
      signal,
      body: JSON.stringify(body),
      redirect: 'manual',
    } as const;
    const response = await fetch(url, init).catch((error: Error) => {
      options.signal?.throwIfAborted();
      const { code, message } = (error.cause ?? error) as NodeJS.ErrnoException;
      const reason = typeof code === 'string' ? code : message;
      throw new CommandError(
        `Cannot reach the server at ${this.url}: ${reason}.`,
        EXIT.unreachable,
      );
    });
    if (response.ok) return response;
    const problem = (await response.json().catch(() => null)) as Record<string, unknown> | null;
    const { code, detail } = problem ?? {};
    if (typeof code !== 'string' || typeof detail !== 'string') throw this.stranger(response);
    throw new RefusedError(response.status, code, detail);
  }

  private stranger({ status }: Response): CommandError {
    const message = `The answer from ${this.url} (status ${status}) is not one of Handz Sync's.`;
    return new CommandError(message, EXIT.unreachable);
  }
}

/** Escapes each value, so that what someone typed stays one segment of the path. */
export function path(parts: TemplateStringsArray, ...values: (string | number)[]): string {
  const segments = values.map((value) => {
    if (!/^\.{0,2}$/.test(String(value))) return encodeURIComponent(value);
    throw new CommandError(`"${value}" is not a name or an id.`, EXIT.usage);
  });
  return String.raw(parts, ...segments);
}
