import { setTimeout as pause } from 'node:timers/promises';
import type { EventLog } from './event-log/event-log.js';
import { describeError, type Logger } from './logger.js';
import type { Leases } from './postgres/leases.js';
import { Wakeup } from './wakeup.js';

/** Hints can be lost, and leases and rebuilds change hands with no hint at all. */
const POLL_MS = 500;
/** On a busy node this delays every reactor, and each projection that no read is waiting for. */
const LONGEST_GATHER_MS = 300;
const LONGEST_BACKOFF_MS = 5_000;
const RETRIES_BEFORE_HANDOVER = 4;
const FAILURES_PER_WARNING = 60;

export interface Job {
  readonly name: string;
  /** How long to let events gather after a wake, so that a batch is worth its round trips. */
  readonly gatherMs: number;
  /** Does one bounded piece of work. True if more is waiting. It may throw once `stopping` aborts. */
  step(stopping: AbortSignal): Promise<boolean>;
}

export interface WorkerParts {
  readonly log: EventLog;
  readonly leases: Leases;
  readonly logger: Logger;
}

/** Runs a job that follows the log, for as long as this node holds its lease. */
export class WorkerLoop {
  private readonly wakeup = new Wakeup();
  private readonly stopping = new AbortController();
  private readonly running: Promise<void>;

  constructor(
    private readonly job: Job,
    private readonly parts: WorkerParts,
  ) {
    const unfollow = parts.log.follow(() => this.wakeup.wake());
    this.running = this.run().finally(unfollow);
  }

  stop(): Promise<void> {
    this.stopping.abort();
    this.wakeup.wake();
    return this.running;
  }

  private async run(): Promise<void> {
    const { job, parts } = this;
    let held = false;
    let failures = 0;
    while (!this.stopping.signal.aborted) {
      try {
        const heldBefore: boolean = held;
        held = await parts.leases.hold(job.name);
        if (held !== heldBefore) {
          parts.logger.debug({ job: job.name }, held ? 'job taken' : 'job lost');
        }
        if (!held) {
          await this.pause(POLL_MS);
          continue;
        }
        const more = await job.step(this.stopping.signal);
        if (failures > 0) parts.logger.info({ job: job.name, failures }, 'job recovered');
        failures = 0;
        if (!more && (await this.wakeup.sleep(POLL_MS))) await this.gather();
      } catch (error) {
        // Stopping cuts a step short, which is no failure.
        if (!this.stopping.signal.aborted) await this.backOff(error, failures++);
      }
    }
  }

  /** Waits for a lull, so that a steady flow of events makes few large batches. */
  private async gather(): Promise<void> {
    const { job, parts } = this;
    const until = performance.now() + LONGEST_GATHER_MS;
    do await this.pause(job.gatherMs);
    while (this.wakeup.take() && performance.now() < until && !parts.leases.takeHurry(job.name));
  }

  private async backOff(error: unknown, earlierFailures: number): Promise<void> {
    const { job, parts } = this;
    if (earlierFailures % FAILURES_PER_WARNING === 0) {
      parts.logger.warn({ job: job.name, ...describeError(error) }, 'job failed; retrying');
    }
    const wait = Math.min(LONGEST_BACKOFF_MS, 50 * 1.5 ** earlierFailures);
    if (earlierFailures < RETRIES_BEFORE_HANDOVER) return this.pause(wait);
    // The fault may be this node's own. The lease stays free for long enough that another sees it.
    await parts.leases.release(job.name);
    await this.pause(Math.max(wait, 2 * POLL_MS));
  }

  private pause(milliseconds: number): Promise<void> {
    return pause(milliseconds, undefined, { signal: this.stopping.signal }).catch(() => undefined);
  }
}
