import { session, setToken } from './session.js';

const DEADLINE_MS = 30_000;

export interface List<T> {
  readonly items: readonly T[];
  readonly next: string | null;
}

export class ApiError extends Error {
  constructor(
    message: string,
    /** 0 when nothing answered. */
    readonly status: number,
    readonly code?: string,
  ) {
    super(message);
  }
}

export interface CallOptions {
  readonly body?: unknown;
  readonly token?: string;
  readonly deadlineMs?: number;
  /** Lets the request outlive the tab. */
  readonly keepalive?: boolean;
}

/** Calls a route under /v1/admin. */
export async function call<T>(method: string, path: string, options: CallOptions = {}): Promise<T> {
  const { body, keepalive, deadlineMs = DEADLINE_MS, token = session.get().token } = options;
  let response: Response;
  let text: string;
  try {
    response = await fetch(`/v1/admin${path}`, {
      method,
      keepalive,
      signal: AbortSignal.timeout(deadlineMs),
      headers: {
        authorization: `Bearer ${token}`,
        'accept-language': 'en',
        ...(body !== undefined && { 'content-type': 'application/json' }),
      },
      body: body === undefined ? undefined : JSON.stringify(body),
    });
    text = await response.text();
  } catch (error) {
    const late = error instanceof DOMException && error.name === 'TimeoutError';
    throw new ApiError(`The server ${late ? 'took too long to answer' : 'cannot be reached'}.`, 0);
  }
  const { ok, status } = response;
  if (status === 401 && token === session.get().token) setToken(null, true);
  if (status === 204) return undefined as T;
  const answer = parsed(text);
  if (ok && answer !== undefined) return answer as T;
  const { detail, code } = (answer ?? {}) as { detail?: string; code?: string };
  throw new ApiError(detail ?? `Something else answered, with status ${status}.`, status, code);
}

function parsed(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** Sets the parameters that have a value. */
export function withQuery(
  path: string,
  query: Record<string, string | number | boolean | null | undefined>,
): string {
  const [route = '', search] = path.split('?');
  const parameters = new URLSearchParams(search);
  for (const [name, value] of Object.entries(query)) {
    if ((value ?? '') !== '') parameters.set(name, String(value));
  }
  return parameters.size === 0 ? route : `${route}?${parameters.toString()}`;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
