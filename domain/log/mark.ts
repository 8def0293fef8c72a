import { EMPTY_HEAD, type Head } from './event-record.js';

/** A head as devices see it. */
export interface MarkedHead {
  readonly oplogId: number;
  readonly mark: string;
}

const MARK = /^(0|[1-9]\d{0,14})\.([0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12})$/;

/** Names one event. After a restore the oplog id can come again, but the event id cannot. */
export function formatMark({ oplogId, eventId }: Head): string {
  return `${oplogId}.${eventId}`;
}

export function parseMark(mark: string): Head | undefined {
  const [, oplogId, eventId] = MARK.exec(mark) ?? [];
  if (oplogId === undefined || eventId === undefined) return undefined;
  if (oplogId === '0' && eventId !== EMPTY_HEAD.eventId) return undefined;
  return { oplogId: Number(oplogId), eventId };
}

export function markedHead(head: Head): MarkedHead {
  return { oplogId: head.oplogId, mark: formatMark(head) };
}
