import { ACCOUNT_ERASED } from '../../domain/log/erasure.js';
import type { EventRecord } from '../../domain/log/event-record.js';
import type { Entry } from '../../infra/archive/archive-format.js';
import { FEED_START, type EventLog } from '../../infra/event-log/event-log.js';
import { BULK_PAGE } from '../../infra/event-log/read-stream.js';
import { sealedAmong } from '../../infra/identity/erasure-ledger.js';
import type { Sql } from '../../infra/postgres/database.js';
import { lastEventOf } from '../../projections/runtime/checkpoints.js';
import {
  readReactorCheckpoints,
  saveReactorCheckpoint,
  type ReactorCheckpoint,
} from '../../projections/runtime/reactor-checkpoints.js';
import { forEachConcurrently } from './concurrently.js';
import { storable } from './substitute-events.js';
import { StreamLoader } from './stream-loader.js';

/** How much is gathered before its streams are appended side by side. */
const WINDOW = { events: 5_000, characters: 4 * 1024 * 1024 };

/** Appends an archive's events, and gives each reactor the position that its marker has now. */
export class FeedLoader {
  private readonly window = new Map<string, EventRecord[]>();
  private gathered = { events: 0, characters: 0 };
  private feedEnd: Omit<ReactorCheckpoint, 'name'> = { position: FEED_START, lastEvent: null };

  constructor(
    private readonly sql: Sql,
    private readonly log: EventLog,
    private readonly resuming: boolean,
  ) {}

  async load(entries: AsyncIterable<Entry>): Promise<void> {
    for await (const entry of entries) {
      if (entry.kind === 'checkpoint') await this.placeReactor(entry.reactor);
      if (entry.kind !== 'event') continue;
      const { window, gathered } = this;
      const records = window.get(entry.streamId) ?? [];
      window.set(entry.streamId, records);
      records.push(storable(entry));
      gathered.events++;
      gathered.characters += entry.body.length + entry.meta.length;
      if (gathered.events >= WINDOW.events || gathered.characters >= WINDOW.characters) {
        await this.flush();
      }
    }
    await this.flush();
  }

  private async flush(): Promise<void> {
    // An account that was erased during the backup has events above its row in the ledger.
    const sealed = await sealedAmong(this.sql, [...this.window.keys()]);
    await forEachConcurrently(this.window, ([streamId, records]) => {
      const kept = records.filter(({ type }) => type === ACCOUNT_ERASED || !sealed.has(streamId));
      return new StreamLoader(this.log, streamId, this.resuming).load(kept);
    });
    this.window.clear();
    this.gathered = { events: 0, characters: 0 };
  }

  /**
   * No event below a marker is appended until its checkpoint is saved. So a checkpoint that an
   * earlier run saved is right, and without one the log ends exactly at the marker.
   */
  private async placeReactor(name: string): Promise<void> {
    await this.flush();
    if ((await readReactorCheckpoints(this.sql)).some((saved) => saved.name === name)) return;
    for (;;) {
      const page = await this.log.readFeed(this.feedEnd.position, BULK_PAGE);
      const last = page.events.at(-1);
      if (last === undefined) break;
      // An event's own position, as a reactor stores it: start-up can check that against the log.
      this.feedEnd = { position: last.position, lastEvent: lastEventOf(page) };
    }
    await saveReactorCheckpoint(this.sql, { name, ...this.feedEnd });
  }
}
