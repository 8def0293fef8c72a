import { LogUnavailableError } from '../../infra/event-log/event-log.js';
import { DeliveryReactor } from '../../src/sharing/inbox/delivery.reactor.js';
import { MirrorReactor, type MirrorParts } from '../../src/sharing/folders/mirror.reactor.js';
import type { MemoryEventLog } from './memory-event-log.js';
import { MemorySharePairs } from './memory-share-pairs.js';
import type { SimInboxes } from './sim-inboxes.js';

const REST_MS = 30_000;

/** The real reactors that mirror and deliver, with their checkpoints and tables in memory. */
export class SimWorker {
  readonly pairs = new MemorySharePairs();
  /** Whatever the reactor put off, but for an outage of the log and the rest that follows it. */
  readonly surprises: string[] = [];
  private checkpoint = '';
  private delivered = '';
  private reactor!: MirrorReactor;
  private deliveries!: DeliveryReactor;
  private running: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly log: MemoryEventLog,
    private readonly inboxes: SimInboxes,
    private readonly parts: () => Pick<MirrorParts, 'heads' | 'decisions' | 'clock'>,
  ) {
    this.restart();
  }

  get hasBacklog() {
    return this.pairs.backlog.size + this.inboxes.retries.size > 0;
  }

  get idle() {
    const end = this.log.lastPosition;
    return !this.hasBacklog && this.checkpoint >= end && this.delivered >= end;
  }

  restart() {
    const warn = (fields) => {
      const text = JSON.stringify(fields);
      if (!text.includes(LogUnavailableError.name)) this.surprises.push(text);
    };
    this.reactor = new MirrorReactor({ ...this.parts(), pairs: this.pairs, logger: { warn } });
    const { heads, decisions, clock } = this.parts();
    let restsUntil = 0;
    const logger = {
      warn(fields: { errorName: string }) {
        if (fields.errorName === LogUnavailableError.name) restsUntil = clock.now() + REST_MS;
        if (fields.errorName !== 'RestingError' || clock.now() >= restsUntil) warn(fields);
      },
    };
    this.deliveries = new DeliveryReactor(
      ...([this.inboxes.database, heads, decisions, clock, this.log, logger] as never[] as []),
    );
  }

  /** The checkpoints go back with the log. As the trigger does, every pair is marked. */
  restored() {
    if (this.checkpoint > this.log.lastPosition) this.checkpoint = this.log.lastPosition;
    this.delivered = '';
    void this.pairs.mark([...this.pairs.all.values()]);
    this.restart();
  }

  /** One step of the job. With `crash`, the worker dies before it has saved its checkpoint. */
  step({ maxCount = 1_000, crash = false } = {}) {
    return (this.running = this.running.then(async () => {
      const bounds = { maxCount, maxBytes: Infinity };
      const page = await this.log.readFeed(this.checkpoint, bounds);
      await this.reactor.react(page.events);
      const sends = await this.log.readFeed(this.delivered, bounds);
      await this.deliveries.react(sends.events);
      if (crash) return this.restart();
      this.checkpoint = page.position;
      this.delivered = sends.position;
      await this.reactor.workOffBacklog();
      await this.deliveries.retry();
    }));
  }
}
