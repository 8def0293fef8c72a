import { setTimeout as pause } from 'node:timers/promises';
import { describeError, type Logger } from '../../infra/logger.js';

export interface PolledWork {
  readonly name: string;
  readonly pollMs: number;
  /** True if more is waiting. */
  step(stopping: AbortSignal): Promise<boolean>;
}

/** Runs work that every worker shares in, so that it needs no lease. */
export class PollingLoop {
  private readonly stopping = new AbortController();
  private readonly running: Promise<void>;

  constructor(work: PolledWork, logger: Logger) {
    this.running = this.run(work, logger);
  }

  stop(): Promise<void> {
    this.stopping.abort();
    return this.running;
  }

  private async run(work: PolledWork, logger: Logger): Promise<void> {
    const { signal } = this.stopping;
    let failing = false;
    while (!signal.aborted) {
      let more = false;
      try {
        more = await work.step(signal);
        failing = false;
      } catch (error) {
        if (!failing)
          logger.warn({ job: work.name, ...describeError(error) }, 'job failed; retrying');
        failing = true;
      }
      if (!more) await pause(work.pollMs, undefined, { signal }).catch(() => undefined);
    }
  }
}
