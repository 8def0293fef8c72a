import { describeError, type Logger } from '../../infra/logger.js';

/** Runs a write now and then, one at a time. A failure is logged, and fails no request. */
export class BackgroundWrites {
  private last: Promise<void> = Promise.resolve();
  private waiting: Promise<void> | undefined;
  private timer: NodeJS.Timeout | undefined;
  private failing = false;

  constructor(
    private readonly job: string,
    private readonly logger: Logger,
    private readonly write: () => Promise<void>,
  ) {}

  start(everyMs: number): void {
    this.timer = setInterval(() => void this.flush(), everyMs).unref();
  }

  /** Resolves after a write that began later than this call. */
  flush(): Promise<void> {
    return (this.waiting ??= this.last = this.last.then(() => this.attempt()));
  }

  stop(): Promise<void> {
    clearInterval(this.timer);
    return this.flush();
  }

  private async attempt(): Promise<void> {
    this.waiting = undefined;
    try {
      await this.write();
      this.failing = false;
    } catch (error) {
      if (!this.failing) this.logger.warn({ job: this.job, ...describeError(error) }, 'not stored');
      this.failing = true;
    }
  }
}
