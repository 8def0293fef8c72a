import { jsonEqual, type Json } from '../../domain/json/json-value.js';
import type { Watchable } from './api/watchable.js';

/** Holds plain data, and keeps the same snapshot for as long as the data is equal. */
export class WatchedValue<T> implements Watchable<T> {
  private readonly listeners = new Set<() => void>();

  constructor(private value: T) {}

  readonly subscribe = (listener: () => void): (() => void) => {
    const own = (): void => listener();
    this.listeners.add(own);
    return () => void this.listeners.delete(own);
  };

  readonly getSnapshot = (): T => this.value;

  set(value: T): void {
    if (jsonEqual(value as Json, this.value as Json)) return;
    this.value = value;
    for (const listener of [...this.listeners]) {
      try {
        listener();
      } catch (error) {
        // A screen's bug must not fail a save that is already stored, or stop a sync.
        console.error(error);
      }
    }
  }
}

export function subscribeToAll(...sources: Watchable<unknown>[]): Watchable<unknown>['subscribe'] {
  return (listener) => {
    const stops = sources.map(({ subscribe }) => subscribe(listener));
    return () => stops.forEach((stop) => stop());
  };
}
