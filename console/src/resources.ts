import useSWR, { type SWRConfiguration } from 'swr';
import useSWRInfinite from 'swr/infinite';
import { ApiError, call, withQuery, type List } from './api.js';

const RETRY_MS = 5_000;

export interface Resource<T> {
  readonly data: T | undefined;
  readonly error: Error | undefined;
  readonly reload: () => Promise<unknown>;
}

export interface Pages<T> extends Resource<readonly T[]> {
  /** Undefined at the end of the list. */
  readonly more: (() => Promise<unknown>) | undefined;
}

/** Each session gets a cache of its own, so that no key sees what another read. */
export const READING: SWRConfiguration = {
  provider: () => new Map(),
  fetcher: (path: string) => call('GET', path),
  dedupingInterval: 200,
  onErrorRetry(error: unknown, _key, _config, revalidate, options) {
    const isFinal = error instanceof ApiError && error.status >= 400 && error.status < 429;
    if (!isFinal) setTimeout(() => void revalidate(options), RETRY_MS);
  },
};

/** For a route that reads the whole log: it is given time, and runs again only when asked. */
export const REPLAY: SWRConfiguration = {
  fetcher: (path: string) => call('GET', path, { deadlineMs: 600_000 }),
  revalidateIfStale: false,
  revalidateOnFocus: false,
  revalidateOnReconnect: false,
  shouldRetryOnError: false,
};

/** Reads a route under /v1/admin. Polling stops while the tab is hidden. */
export function useResource<T>(path: string | null, options?: SWRConfiguration<T>): Resource<T> {
  const { data, error, mutate } = useSWR<T, Error>(path, options);
  return { data, error, reload: () => mutate() };
}

export function usePages<T>(path: string, refreshInterval = 0): Pages<T> {
  const { data, error, mutate, setSize } = useSWRInfinite<List<T>, Error>(
    (_, before: List<T> | null) =>
      before === null ? path : before.next && withQuery(path, { cursor: before.next }),
    { refreshInterval },
  );
  return {
    data: data?.flatMap(({ items }) => items),
    error,
    reload: () => mutate(),
    more: data?.at(-1)?.next ? () => setSize(data.length + 1) : undefined,
  };
}
