import { sha256 } from '@noble/hashes/sha2.js';
import { bytesToHex } from '@noble/hashes/utils.js';
import { EMPTY_HEAD, type Head } from '../log/event-record.js';
import { formatMark, parseMark } from '../log/mark.js';
import { filterKey, type SyncFilter } from './sync-filter.js';

/** Where a compact sync stands while the device is not yet consistent. */
export interface CompactProgress {
  /** `up` goes on above `position`. `down` goes on below it, and afterwards up from `floor`. */
  readonly direction: 'up' | 'down';
  readonly position: number;
  /** The device holds nothing that had left its subset by this oplog id. */
  readonly floor: number;
}

export interface Cursor {
  /** The newest event that the pages so far relied on. Without `compact`, the last one sent. */
  readonly anchor: Head;
  readonly compact?: CompactProgress;
}

export const START_CURSOR: Cursor = { anchor: EMPTY_HEAD };

/** What a cursor is good for. */
export interface CursorScope {
  readonly streamId: string;
  readonly filter: SyncFilter;
}

const CURSOR = /^(c1_([^_]+)(?:_(up|down)_(\d{1,15})_(\d{1,15}))?)_([0-9a-f]{16})$/;

/** The check uses no secret, so that cursors outlive a new secret and a move to another log. */
function check({ streamId, filter }: CursorScope, content: string): string {
  const text = `${streamId} ${filterKey(filter)} ${content}`;
  const hash = sha256(Uint8Array.from(text, (letter) => letter.charCodeAt(0)));
  return bytesToHex(hash.subarray(0, 8));
}

export function formatCursor(scope: CursorScope, { anchor, compact }: Cursor): string {
  const progress = compact ? `_${compact.direction}_${compact.position}_${compact.floor}` : '';
  const content = `c1_${formatMark(anchor)}${progress}`;
  return `${content}_${check(scope, content)}`;
}

/** Undefined for a cursor that is damaged, or that another user or filter was given. */
export function parseCursor(scope: CursorScope, text: string): Cursor | undefined {
  const [, content = '', mark = '', direction, position, floor, sum] = CURSOR.exec(text) ?? [];
  const anchor = parseMark(mark);
  if (anchor === undefined || sum !== check(scope, content)) return undefined;
  if (direction !== 'up' && direction !== 'down') return { anchor };
  return { anchor, compact: { direction, position: Number(position), floor: Number(floor) } };
}
