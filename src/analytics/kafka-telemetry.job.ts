import { FEED_START } from '../../infra/event-log/event-log.js';
import type { FeedPublisher } from '../../infra/kafka/feed-publisher.js';
import type { Database } from '../../infra/postgres/database.js';
import { markPublished, unpublishedTelemetry } from '../../infra/telemetry/telemetry-store.js';
import type { Job } from '../../infra/worker-loop.js';
import type { FeedRecords } from './feed-records.js';
import { feedMessage } from './kafka.reactor.js';

const BATCH = 1_000;

/** Publishes the telemetry's part of the analysts' feed, at least once and in order. */
export class KafkaTelemetryJob implements Job {
  readonly name = 'kafka-telemetry';
  readonly gatherMs = 500;

  constructor(
    private readonly records: FeedRecords,
    private readonly publisher: FeedPublisher,
    private readonly database: Database,
  ) {}

  async step(): Promise<boolean> {
    const rows = await unpublishedTelemetry(this.database.knex, BATCH);
    if (rows.length === 0) return false;
    await this.publisher.publish(this.records.ofTelemetry(rows, FEED_START).map(feedMessage));
    await markPublished(
      this.database.knex,
      rows.map(({ position }) => position),
    );
    return true;
  }
}
