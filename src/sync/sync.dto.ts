import type { Head } from '../../domain/log/event-record.js';
import { LIMITS } from '../../domain/log/limits.js';
import { parseMark } from '../../domain/log/mark.js';
import { requestMessages } from '../../domain/messages/en/request.js';
import { parseCursor, type Cursor, type CursorScope } from '../../domain/sync/cursor.js';
import { SYNC_GROUPS, type SyncGroup } from '../../domain/sync-groups.js';
import { parseUuid } from '../../domain/sync/field-schemas.js';
import { PRINTABLE } from '../accounts/accounts.dto.js';
import {
  CommaListField,
  FlagField,
  RawListField,
  TextField,
  TimeField,
  WholeField,
  WordField,
} from '../http/dto-fields.js';
import { Problem } from '../http/problem.js';
import type { PageRequest } from './pull/page.js';

const MAX_FILTER_FOLDERS = 100;

const SEEN = { optional: true, description: 'The newest `head.mark` that the device holds.' };

export class PushDto {
  static readonly maxBytes: number = LIMITS.requestBytes;

  @RawListField('Op', { description: `Up to ${LIMITS.opsPerPush}, decided in order.` })
  ops!: unknown[];

  @FlagField({ optional: true, description: 'Apply all of the ops, or none.' })
  atomic = false;

  @TextField(0, 200, SEEN)
  seen?: string;

  @TimeField({ optional: true, description: "The device's clock, to correct each `createdAt`." })
  sentAt?: number;
}

export class SummaryQuery {
  @TextField(0, 1_000, { optional: true, description: 'From the page before. None starts over.' })
  cursor?: string;

  @TextField(0, 200, SEEN)
  seen?: string;

  @CommaListField(
    {
      words: SYNC_GROUPS,
      max: 16,
      read: (text) => SYNC_GROUPS.find((group) => group === text),
    },
    { optional: true, description: `Some of ${SYNC_GROUPS.join(', ')}, with commas.` },
  )
  groups?: SyncGroup[];

  @CommaListField(
    { max: MAX_FILTER_FOLDERS, read: parseUuid },
    { optional: true, description: 'Only the flows that are in these folders, or pinned.' },
  )
  folders?: string[];

  @TimeField({ optional: true, description: 'Only the practice since this time.' })
  since?: number;
}

export class PageQuery extends SummaryQuery {
  @WholeField(1, LIMITS.pullMaxEvents, {
    optional: true,
    description: `Default ${LIMITS.pullDefaultEvents}.`,
  })
  limit: number = LIMITS.pullDefaultEvents;

  @WordField(['events', 'compact'], {
    optional: true,
    description: 'Every event, or latest changes.',
  })
  mode: PageRequest['mode'] = 'events';

  @WordField(['oldest', 'newest'], { optional: true, description: 'For a compact first sync.' })
  order: 'oldest' | 'newest' = 'oldest';

  @PRINTABLE
  @TextField(1, 64, { optional: true, description: 'Tells of an update since the sign-in.' })
  appVersion?: string;
}

export class PullQuery extends PageQuery {
  @WholeField(0, LIMITS.waitSeconds, {
    optional: true,
    description: 'Seconds to hold an empty answer.',
  })
  wait = 0;
}

export interface SyncPlace extends CursorScope {
  readonly cursor?: Cursor;
  readonly seen?: Head;
}

export function readMark(mark: string | undefined): Head | undefined {
  if (!mark) return undefined;
  const head = parseMark(mark);
  if (head !== undefined) return head;
  throw new Problem('INVALID_CURSOR', requestMessages.badMark());
}

export function syncPlace(streamId: string, query: SummaryQuery): SyncPlace {
  const { groups, folders, since } = query;
  const scope = { streamId, filter: { groups, folders, since } };
  const cursor = query.cursor ? parseCursor(scope, query.cursor) : undefined;
  if (query.cursor && cursor === undefined) {
    throw new Problem('INVALID_CURSOR', requestMessages.badCursor());
  }
  return { ...scope, cursor, seen: readMark(query.seen) };
}

export function pageRequest(streamId: string, query: PageQuery): PageRequest {
  const { limit, mode, order, appVersion } = query;
  const place = syncPlace(streamId, query);
  if (order === 'newest' && mode !== 'compact' && place.cursor === undefined) {
    throw Problem.invalid({ path: 'order', message: requestMessages.newestNeedsCompact() });
  }
  return { ...place, limit, mode, newestFirst: order === 'newest', appVersion };
}
