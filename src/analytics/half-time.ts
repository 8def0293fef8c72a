import { setTimeout } from 'node:timers/promises';

/**
 * Runs pieces of work one at a time, and rests after each for as long as it took. So however many
 * analysts read at once, they hold a node's thread for half of the time at most.
 */
export class HalfTime {
  private rested: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly now: () => number = () => performance.now(),
    private readonly pause: (ms: number) => Promise<unknown> = setTimeout,
  ) {}

  take<T>(work: () => T): Promise<T> {
    let tookMs = 0;
    const result = this.rested.then(() => {
      const started = this.now();
      try {
        return work();
      } finally {
        tookMs = this.now() - started;
      }
    });
    const rest = (): Promise<unknown> => this.pause(tookMs);
    this.rested = result.then(rest, rest);
    return result;
  }
}
