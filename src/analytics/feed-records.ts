import { createHmac } from 'node:crypto';
import { Inject, Injectable } from '@nestjs/common';
import { feedRecord, telemetryRecord } from '../../domain/analytics/feed-record.js';
import type { Mask, PositionedRecord } from '../../domain/analytics/feed-record.js';
import { CATALOG_STREAM } from '../../domain/catalog/catalog-stream.js';
import { decodeEvent } from '../../domain/log/event-codec.js';
import { PLACEHOLDER } from '../../domain/log/event.js';
import { SCHEMA_VERSION } from '../../domain/log/upcasting.js';
import { REGISTRY } from '../../domain/registry.js';
import type { FeedEvent, Position } from '../../infra/event-log/event-log.js';
import { describeError, type Logger } from '../../infra/logger.js';
import type { StoredTelemetry } from '../../infra/telemetry/telemetry-store.js';
import { LOGGER, Secrets } from '../platform/tokens.js';
import { joinPosition } from './feed-position.js';

/** Makes the analysts' records, the same for Kafka and for the admin route. */
@Injectable()
export class FeedRecords {
  private readonly mask: Mask;

  constructor(
    secrets: Secrets,
    @Inject(LOGGER) private readonly logger: Logger,
  ) {
    this.mask = (name) =>
      createHmac('sha256', secrets.pseudonyms).update(name).digest('hex').slice(0, 32);
  }

  of(events: readonly FeedEvent[]): PositionedRecord[] {
    return events.flatMap((event) =>
      event.streamId === CATALOG_STREAM || event.type === PLACEHOLDER ? [] : this.recordOf(event),
    );
  }

  /** `log` is how far the reader has come in the log, which each position carries on. */
  ofTelemetry(rows: readonly StoredTelemetry[], log: Position): PositionedRecord[] {
    return rows.map((row) => ({
      ...telemetryRecord(this.mask, row),
      position: joinPosition({ log, telemetry: row.position }),
    }));
  }

  private recordOf(event: FeedEvent): PositionedRecord[] {
    const { streamId, oplogId, position } = event;
    try {
      return [{ ...feedRecord(REGISTRY, this.mask, streamId, decodeEvent(event)), position }];
    } catch (error) {
      // A newer node can read this one, so wait for it. No release will ever read a damaged one,
      // or one that another program wrote, and it must not hold everyone up.
      if (event.schemaVersion > SCHEMA_VERSION) throw error;
      this.logger.error(
        { streamId, oplogId, ...describeError(error) },
        'event left out of the feed',
      );
      return [];
    }
  }
}
