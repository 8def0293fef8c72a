/** An event as every log stores it. `body` and `meta` are each one JSON object on one line. */
export interface EventRecord {
  readonly oplogId: number;
  readonly eventId: string;
  readonly type: string;
  readonly schemaVersion: number;
  /** The event as devices receive it, so that a pull can send it without parsing it. */
  readonly body: string;
  /** What only the server needs: the op's receipt and the like. */
  readonly meta: string;
}

/** The last event of a stream. */
export interface Head {
  readonly oplogId: number;
  readonly eventId: string;
}

export const EMPTY_HEAD: Head = { oplogId: 0, eventId: '00000000-0000-0000-0000-000000000000' };

export function headAt({ oplogId, eventId }: Head): Head {
  return { oplogId, eventId };
}

export function sameHead(left: Head, right: Head): boolean {
  return left.oplogId === right.oplogId && left.eventId === right.eventId;
}

/** What a log gives an event that another program wrote. Its body may be any text. */
export const FOREIGN_SCHEMA_VERSION = 0;
