import type { FeedEvent } from '../../infra/event-log/event-log.js';
import type { FeedPublisher } from '../../infra/kafka/feed-publisher.js';
import type { Reactor } from '../../projections/runtime/reactor-job.js';
import type { FeedRecords } from './feed-records.js';

/** Publishes the analysts' feed. Keying by user keeps each user's records in order. */
export class KafkaReactor implements Reactor {
  readonly name = 'kafka';

  constructor(
    private readonly records: FeedRecords,
    private readonly publisher: FeedPublisher,
  ) {}

  async react(events: readonly FeedEvent[]): Promise<void> {
    const messages = this.records.of(events).map((record) => ({
      key: record.userId,
      value: JSON.stringify(record),
      headers: { eventId: record.eventId, type: record.type },
    }));
    if (messages.length > 0) await this.publisher.publish(messages);
  }
}
