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
}

export interface Page {
  /** Each event's JSON. */
  readonly events: readonly string[];
  readonly cursor: Cursor;
  readonly hasMore: boolean;
  readonly head: Head;
  readonly commands?: readonly DeviceCommand[];
}

export function pageJson(
  scope: CursorScope,
  { events, cursor, hasMore, head, commands }: Page,
): string {
  const rest = { cursor: formatCursor(scope, cursor), hasMore, head: markedHead(head), commands };
  return `{"events":[${events.join()}],${JSON.stringify(rest).slice(1)}`;
}
