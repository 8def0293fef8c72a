import { FOREIGN_SCHEMA_VERSION, type EventRecord } from '../../../domain/log/event-record.js';
import { textOf, type RecordedEvent } from './protocol.js';
import type { ProposedEvent } from './requests.js';

const METADATA_START = /^\{"schemaVersion":(\d+),"meta":/;

/** The meta is spliced in and cut out as text, since parsing JSON can reorder and respell it. */
export function proposalOf(record: EventRecord): ProposedEvent {
  const metadata = `{"schemaVersion":${record.schemaVersion},"meta":${record.meta}}`;
  return { id: record.eventId, type: record.type, data: record.body, metadata };
}

/**
 * An event that something else wrote into a user's stream gets schema version 0, which no decoder
 * takes. So it stops that one user's stream, and not the reading of the feed.
 */
export function recordOf(event: RecordedEvent): EventRecord {
  const metadata = textOf(event.getCustomMetadata_asU8());
  const start = METADATA_START.exec(metadata);
  return {
    oplogId: Number(event.getStreamRevision()) + 1,
    eventId: event.getId()?.getString() ?? '',
    type: typeOf(event),
    schemaVersion: Number(start?.[1] ?? FOREIGN_SCHEMA_VERSION),
    body: textOf(event.getData_asU8()),
    meta: start === null ? '{}' : metadata.slice(start[0].length, -1),
  };
}

export function typeOf(event: RecordedEvent): string {
  return event.getMetadataMap().get('type') ?? '';
}
