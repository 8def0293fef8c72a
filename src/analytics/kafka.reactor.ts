import type { PositionedRecord } from '../../domain/analytics/feed-record.js';
import type { FeedEvent } from '../../infra/event-log/event-log.js';
import type { FeedMessage, FeedPublisher } from '../../infra/kafka/feed-publisher.js';
import type { Reactor } from '../../projections/runtime/reactor-job.js';
import type { FeedRecords } from './feed-records.js';

/** Keying by user keeps each user's records in order. */
export function feedMessage(record: PositionedRecord): FeedMessage {
  const { userId, eventId, type } = record;
  return { key: userId, value: JSON.stringify(record), headers: { eventId, type } };
}

/** Publishes the log's part of the analysts' feed. */
export class KafkaReactor implements Reactor {
  readonly name = 'kafka';

  constructor(
    private readonly records: FeedRecords,
    private readonly publisher: FeedPublisher,
  ) {}

  async react(events: readonly FeedEvent[]): Promise<void> {
    const messages = this.records.of(events).map(feedMessage);
    if (messages.length > 0) await this.publisher.publish(messages);
  }
}
