import type { Head } from '../../../domain/log/event-record.js';
import { markedHead } from '../../../domain/log/mark.js';
import type { DeviceCommand } from '../../../domain/notices/device-command.js';
import { formatCursor, type Cursor, type CursorScope } from '../../../domain/sync/cursor.js';

export interface PageRequest extends CursorScope {
  /** Left out on a device's first request. */
  readonly cursor?: Cursor;
  readonly seen?: Head;
  readonly limit: number;
  readonly mode: 'events' | 'compact';
  readonly newestFirst: boolean;
  readonly appVersion?: string;
  /** The log is thought to have grown past the cursor. It changes only what is read first. */
  readonly woken?: boolean;
}

export interface Page {
  /** Each event's JSON. */
  readonly events: readonly string[];
  readonly cursor: Cursor;
  readonly hasMore: boolean;
  readonly head: Head;
  readonly commands?: readonly DeviceCommand[];
}

const OPENING = '{"events":[';
const COMMA = 0x2c;

function closing(scope: CursorScope, { cursor, hasMore, head, commands }: Page): string {
  const rest = { cursor: formatCursor(scope, cursor), hasMore, head: markedHead(head), commands };
  return `],${JSON.stringify(rest).slice(1)}`;
}

export function pageJson(scope: CursorScope, page: Page): string {
  return OPENING + page.events.join() + closing(scope, page);
}

/** The same in UTF-8. Joining a full page into one string first would copy it three times. */
export function pageBytes(scope: CursorScope, page: Page): Buffer {
  const { events } = page;
  const end = closing(scope, page);
  const most = events.reduce((sum, event) => sum + Buffer.byteLength(event) + 1, 0);
  const bytes = Buffer.allocUnsafe(OPENING.length + most + Buffer.byteLength(end));
  let length = bytes.write(OPENING);
  for (const event of events) {
    if (length > OPENING.length) bytes[length++] = COMMA;
    length += bytes.write(event, length);
  }
  return bytes.subarray(0, length + bytes.write(end, length));
}
