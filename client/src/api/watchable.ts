/** Fits `useSyncExternalStore`: both functions work unbound, and a snapshot changes only with its value. */
export interface Watchable<T> {
  readonly subscribe: (listener: () => void) => () => void;
  readonly getSnapshot: () => T;
}

/** A local query. Its snapshot is undefined until the first subscriber's read has finished. */
export type LiveQuery<T> = Watchable<T | undefined>;

/** A value that can be read once or followed. */
export interface Readable<T> {
  get(): Promise<T>;
  watch(): LiveQuery<T>;
}
