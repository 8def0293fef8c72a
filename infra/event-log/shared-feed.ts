import { Batcher } from '../batcher.js';
import {
  LogUnavailableError,
  type EventLog,
  type FeedEvent,
  type FeedPage,
  type PageLimits,
  type Position,
} from './event-log.js';
import { recordCharacters } from './page-bounds.js';

const KEPT_CHARACTERS = 12 * 1024 * 1024;
const KEPT_MS = 2_000;

export type FeedReader = Pick<EventLog, 'readFeed'>;

/** One read of the log. Each starts where the one before it ended. */
interface Stretch extends FeedPage {
  readonly after: Position;
  readonly characters: number;
  readonly readAt: number;
}

/**
 * The end of the feed, read once for all the jobs of a node that follow it. It answers as the log
 * would: a page that is not full was finished by a read that began after the call.
 */
export class SharedFeed implements FeedReader {
  private stretches: Stretch[] = [];
  private readonly reads = new Batcher<Position, undefined>({
    run: (wanted) => this.extend(wanted).then(() => []),
    maxInFlight: 1,
    maxWeight: Infinity,
    weigh: () => 0,
  });

  constructor(
    private readonly log: FeedReader,
    private readonly readLimits: PageLimits,
    private readonly now: () => number = () => performance.now(),
  ) {}

  /** `limits` may not exceed those that it reads the log with. */
  async readFeed(after: Position, limits: PageLimits): Promise<FeedPage> {
    this.trim();
    const held = this.held(after, limits);
    if (held?.full) return held;
    if (after >= (this.stretches[0]?.after ?? after) && (await this.readTogether(after))) {
      const page = this.held(after, limits);
      if (page !== undefined) return page;
    }
    // A job that is far behind reads alone, and neither holds up nor displaces the others.
    return this.log.readFeed(after, limits);
  }

  /** False if the log refused the read, which may have started from another job's position. */
  private async readTogether(after: Position): Promise<boolean> {
    try {
      await this.reads.submit(after);
      return true;
    } catch (error) {
      if (error instanceof LogUnavailableError) throw error;
      return false;
    }
  }

  private held(after: Position, limits: PageLimits): (FeedPage & { full: boolean }) | undefined {
    const [first, last] = [this.stretches[0], this.stretches.at(-1)];
    if (!first || !last || after < first.after || after > last.position) return undefined;
    const events: FeedEvent[] = [];
    let characters = 0;
    for (const stretch of this.stretches) {
      if (stretch.position <= after) continue;
      for (const event of stretch.events) {
        if (event.position <= after) continue;
        characters += recordCharacters(event);
        if (events.push(event) >= limits.maxCount || characters >= limits.maxBytes) {
          return { events, position: event.position, full: true };
        }
      }
    }
    return { events, position: last.position, full: false };
  }

  /** Reads on from the last stretch, or starts again where the foremost job is. */
  private async extend(wanted: readonly Position[]): Promise<void> {
    const foremost = wanted.reduce((a, b) => (a > b ? a : b));
    const end = this.stretches.at(-1)?.position;
    const after = end === undefined || foremost > end ? foremost : end;
    const { events, position } = await this.log.readFeed(after, this.readLimits);
    if (this.stretches.at(-1)?.position !== after) this.stretches = [];
    const characters = events.reduce((sum, event) => sum + recordCharacters(event), 0);
    this.stretches.push({ after, events, position, characters, readAt: this.now() });
  }

  private trim(): void {
    const oldest = this.now() - KEPT_MS;
    let characters = 0;
    const dropped = this.stretches.findLastIndex(
      (stretch) => (characters += stretch.characters) > KEPT_CHARACTERS || stretch.readAt < oldest,
    );
    this.stretches.splice(0, dropped + 1);
  }
}
