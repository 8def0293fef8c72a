import type { OpErrorCode } from '../error-codes.js';
import { formatPath } from '../json/json-value.js';
import { utf8Length } from '../json/utf8-length.js';
import { practiceLogMessages as say } from '../messages/en/practice-log.js';
import type { Message } from '../messages/message.js';
import { formatTime } from '../sync/field-schemas.js';
import { reject } from '../sync/op.js';
import { DAY_MS } from '../time/calendar.js';
import { firstZone, localDay } from '../time/zone.js';
import {
  PRACTICE_LIMITS,
  type PracticeEntry,
  type RestEntry,
  type SetEntry,
  type StartEntry,
} from './entries.js';
import type { PracticeSession } from './practice-session.js';

/** An app that counts whole seconds is off by up to this much. */
export const ROUNDING_MS = 1_000;
/** A longer gap between two entries is taken for a clock that jumped, and not for a pause. */
export const LONGEST_PAUSE_MS = DAY_MS;

export interface StartTerms {
  /** For a start that names no zone, or one that this runtime does not know. */
  readonly timeZone?: string;
  /** When the session began, where the device's own time is not to be believed. */
  readonly startedAt?: number;
}

type Refuse = (code: OpErrorCode, field: string, message: Message) => never;

/**
 * The summary after these entries. Its cost follows them, and not the entries before them.
 * Throws a `Rejection` that names the first entry which cannot have happened.
 */
export function foldEntries(
  before: PracticeSession | null | undefined,
  entries: readonly PracticeEntry[],
  terms: StartTerms = {},
): PracticeSession {
  let session = before ?? undefined;
  for (const [index, entry] of entries.entries()) {
    const refuse: Refuse = (code, field, message) =>
      reject(code, message, formatPath(['payload', 'entries', index, field]));
    session = foldEntry(session, entry, terms, refuse);
  }
  return session ?? reject('INVALID_OP', say.noEntries(), 'payload.entries');
}

function foldEntry(
  session: PracticeSession | undefined,
  entry: PracticeEntry,
  terms: StartTerms,
  refuse: Refuse,
): PracticeSession {
  if (entry.kind === 'start') {
    if (session !== undefined) refuse('SESSION_ALREADY_STARTED', 'kind', say.alreadyStarted());
    return started(entry, terms, refuse);
  }
  if (session === undefined) refuse('SESSION_NOT_STARTED', 'kind', say.notStarted());
  if (session.status !== 'active') refuse('SESSION_ENDED', 'kind', say.ended());
  if (entry.kind === 'end') {
    const ended = advanced(session, entry.at, 0);
    const endedAt = formatTime(Date.parse(ended.startedAt) + ended.actualMs);
    return { ...ended, status: entry.status, endedAt };
  }
  // One place is kept free, so that a full session can still end.
  if (session.position.entries >= PRACTICE_LIMITS.entriesPerSession - 1) {
    refuse(
      'ENTITY_TOO_LARGE',
      'kind',
      say.tooManyEntries({ limit: PRACTICE_LIMITS.entriesPerSession }),
    );
  }
  const elapsedMs = elapsedOf(entry, refuse);
  const counted =
    entry.kind === 'set'
      ? withSet(session, entry, elapsedMs, refuse)
      : { ...session, restMs: session.restMs + elapsedMs };
  return advanced(counted, entry.endedAt, elapsedMs);
}

function started(entry: StartEntry, terms: StartTerms, refuse: Refuse): PracticeSession {
  const { flowId, inboxItemId, items, at } = entry;
  if ((flowId === undefined) === (inboxItemId === undefined)) {
    refuse('INVALID_OP', 'flowId', say.oneSource());
  }
  if (utf8Length(JSON.stringify(items)) > PRACTICE_LIMITS.itemsBytes) {
    refuse('ENTITY_TOO_LARGE', 'items', say.itemsTooLarge({ limit: PRACTICE_LIMITS.itemsBytes }));
  }
  const time = terms.startedAt ?? Date.parse(at);
  const timeZone = firstZone(entry.timeZone, terms.timeZone);
  const nothing = { setsCompleted: 0, setsSkipped: 0, workMs: 0 };
  return {
    ...(flowId === undefined ? { inboxItemId } : { flowId }),
    status: 'active',
    startedAt: formatTime(time),
    day: localDay(time, timeZone),
    timeZone,
    offline: entry.offline ?? false,
    overdrawn: false,
    counted: true,
    items: items.map((item) => ({ ...item, ...nothing })),
    ...nothing,
    restMs: 0,
    pausedMs: 0,
    actualMs: 0,
    clockJumped: false,
    position: { entries: 1, item: 0, nextSet: 0, at },
  };
}

function elapsedOf(entry: SetEntry | RestEntry, refuse: Refuse): number {
  const elapsedMs = Math.round(entry.elapsedSeconds * 1000);
  if (elapsedMs > entry.plannedSeconds * 1000 + ROUNDING_MS) {
    refuse('IMPOSSIBLE_ENTRY', 'elapsedSeconds', say.overran());
  }
  return elapsedMs;
}

function withSet(
  session: PracticeSession,
  { item, set, status }: SetEntry,
  elapsedMs: number,
  refuse: Refuse,
): PracticeSession {
  const { items, position } = session;
  const planned = items[item]?.sets;
  if (planned === undefined) {
    refuse('IMPOSSIBLE_ENTRY', 'item', say.noSuchItem({ item }));
  }
  if (item < position.item) refuse('IMPOSSIBLE_ENTRY', 'item', say.pastItem({ item }));
  const next = item === position.item ? position.nextSet : 0;
  if (set < next) refuse('IMPOSSIBLE_ENTRY', 'set', say.pastSet({ set }));
  if (set > Math.max(next, planned)) {
    refuse('IMPOSSIBLE_ENTRY', 'set', say.setGap());
  }
  const skipped = Number(status === 'skipped');
  const counting = <T extends Pick<PracticeSession, 'setsCompleted' | 'setsSkipped' | 'workMs'>>(
    sums: T,
  ): T => ({
    ...sums,
    setsCompleted: sums.setsCompleted + 1 - skipped,
    setsSkipped: sums.setsSkipped + skipped,
    workMs: sums.workMs + elapsedMs,
  });
  return {
    ...counting(session),
    items: items.map((each, at) => (at === item ? counting(each) : each)),
    position: { ...position, item, nextSet: set + 1 },
  };
}

/** Work and rest come from the timers. Only pauses come from the clock, so only they can be lost. */
function advanced(session: PracticeSession, at: string, elapsedMs: number): PracticeSession {
  const { position, workMs, restMs } = session;
  const gap = Date.parse(at) - Date.parse(position.at) - elapsedMs;
  const jumped = gap < -ROUNDING_MS || gap > LONGEST_PAUSE_MS;
  const pausedMs = Math.max(0, session.pausedMs + (jumped ? 0 : gap));
  return {
    ...session,
    pausedMs,
    actualMs: workMs + restMs + pausedMs,
    clockJumped: session.clockJumped || jumped,
    position: { ...position, entries: position.entries + 1, at },
  };
}
