import { describeError, type Logger } from '../../infra/logger.js';

/** Work that a job starts and does not wait for, so that one slow send holds up no other. */
export class InFlight {
  private readonly running = new Map<string, Promise<void>>();

  constructor(
    private readonly limit: number,
    private readonly logger: Logger,
  ) {}

  get keys(): string[] {
    return [...this.running.keys()];
  }

  /** How many more may start. Waits until that is at least one. */
  async room(): Promise<number> {
    while (this.running.size >= this.limit) await Promise.race(this.running.values());
    return this.limit - this.running.size;
  }

  /** Work that throws is left to its claim, which runs out and so brings it round again. */
  start(key: string, work: () => Promise<void>): void {
    if (this.running.has(key)) return;
    const done = work()
      .catch((error: unknown) => this.logger.warn({ key, ...describeError(error) }, 'push failed'))
      .finally(() => this.running.delete(key));
    this.running.set(key, done);
  }

  async finished(): Promise<void> {
    await Promise.all(this.running.values());
  }
}
