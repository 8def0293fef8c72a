import { PLACEHOLDER } from '../../domain/log/event.js';
import { occasionsOf } from '../../domain/notifications/push-occasions.js';
import type { ProductValues } from '../../domain/product-values.js';
import { raise, type RaisedNotification } from '../../infra/apns/notification-outbox.js';
import { noteChanges, type StreamChange } from '../../infra/apns/silent-push-store.js';
import type { Clock } from '../../infra/clock.js';
import type { FeedEvent } from '../../infra/event-log/event-log.js';
import { describeError, type Logger } from '../../infra/logger.js';
import type { Sql } from '../../infra/postgres/database.js';
import { decodeOnce } from '../../projections/runtime/decode-once.js';
import type { Reactor } from '../../projections/runtime/reactor-job.js';
import { APNS_TIMING } from './apns-timing.js';

/** Writes down the pushes that events call for. It sends none, so APNs cannot hold up the feed. */
export class ApnsReactor implements Reactor {
  readonly name = 'push';

  constructor(
    private readonly sql: Sql,
    private readonly clock: Clock,
    private readonly logger: Logger,
    private readonly values: ProductValues,
    private readonly isStale: (time: number) => boolean,
  ) {}

  async react(events: readonly FeedEvent[]): Promise<void> {
    const changes = new Map<string, StreamChange>();
    const raised: RaisedNotification[] = [];
    for (const record of events) {
      if (record.type === PLACEHOLDER) continue;
      const { streamId: userId, oplogId } = record;
      try {
        const { event } = decodeOnce(record);
        const { deviceId } = event;
        if (!this.isStale(Date.parse(event.recordedAt))) {
          changes.set(`${userId} ${deviceId}`, { userId, deviceId, oplogId });
        }
        for (const occasion of occasionsOf(event, this.values)) {
          if (this.isStale(occasion.at)) continue;
          raised.push({ ...occasion, userId, oplogId, fromDeviceId: deviceId });
        }
      } catch (error) {
        this.logger.error({ userId, oplogId, ...describeError(error) }, 'event gives no push');
      }
    }
    const now = this.clock.now();
    if (raised.length > 0) await raise(this.sql, raised, now);
    if (changes.size === 0) return;
    const timing = { notBefore: now + APNS_TIMING.settleMs, gapMs: APNS_TIMING.silentGapMs };
    await noteChanges(this.sql, [...changes.values()], timing);
  }
}
