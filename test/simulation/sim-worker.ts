import { LogUnavailableError } from '../../infra/event-log/event-log.js';
import { MirrorReactor, type MirrorParts } from '../../src/shares/mirror.reactor.js';
import type { MemoryEventLog } from './memory-event-log.js';
import { MemorySharePairs } from './memory-share-pairs.js';

/** The real mirroring reactor, with its checkpoint and its backlog in memory. */
export class SimWorker {
  readonly pairs = new MemorySharePairs();
  /** Whatever the reactor put off, but for an outage of the log. */
  readonly surprises: string[] = [];
  private checkpoint = '';
  private reactor!: MirrorReactor;
  private running: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly log: MemoryEventLog,
    private readonly parts: () => Pick<MirrorParts, 'heads' | 'decisions' | 'clock'>,
  ) {
    this.restart();
  }

  get idle() {
    return this.pairs.backlog.size === 0 && this.checkpoint >= this.log.lastPosition;
  }

  restart() {
    const warn = (fields) => {
      const text = JSON.stringify(fields);
      if (!text.includes(LogUnavailableError.name)) this.surprises.push(text);
    };
    this.reactor = new MirrorReactor({ ...this.parts(), pairs: this.pairs, logger: { warn } });
  }

  /** The checkpoint goes back with the log. As the trigger does, every pair is marked. */
  restored() {
    if (this.checkpoint > this.log.lastPosition) this.checkpoint = this.log.lastPosition;
    void this.pairs.mark([...this.pairs.all.values()]);
    this.restart();
  }

  /** One step of the job. With `crash`, the worker dies before it has saved its checkpoint. */
  step({ maxCount = 1_000, crash = false } = {}) {
    return (this.running = this.running.then(async () => {
      const page = await this.log.readFeed(this.checkpoint, { maxCount, maxBytes: Infinity });
      await this.reactor.react(page.events);
      if (crash) return this.restart();
      this.checkpoint = page.position;
      await this.reactor.workOffBacklog();
    }));
  }
}
