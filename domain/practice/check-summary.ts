import { utf8Length } from '../json/utf8-length.js';
import { practiceLogMessages as say } from '../messages/en/practice-log.js';
import { reject } from '../sync/op.js';
import { isTimeZone, localDay } from '../time/zone.js';
import { EARLIEST_START } from './append-log.js';
import { PRACTICE_LIMITS, practiceItemSchema } from './entries.js';
import { LONGEST_PAUSE_MS, ROUNDING_MS } from './fold-entries.js';
import type { PracticeSession } from './practice-session.js';

const LONGEST_TIMER_MS = PRACTICE_LIMITS.seconds * 1000 + ROUNDING_MS;

/** The fields that entries after the start change. */
export function progressOf(session: PracticeSession): Partial<PracticeSession> {
  const { status, endedAt, items, setsCompleted, setsSkipped, clockJumped, position } = session;
  const { workMs, restMs, pausedMs, actualMs } = session;
  return {
    ...{ status, items, setsCompleted, setsSkipped, clockJumped, position },
    ...{ workMs, restMs, pausedMs, actualMs, ...(endedAt !== undefined && { endedAt }) },
  };
}

/** Refuses a summary that no entries could have made, and names the field that shows it. */
export function checkSummary(session: PracticeSession): void {
  const { items, position, status, workMs, restMs, pausedMs, actualMs, timeZone } = session;
  const { entries } = position;
  const startedAt = Date.parse(session.startedAt);
  const sumsUp = (field: 'setsCompleted' | 'setsSkipped' | 'workMs'): boolean =>
    session[field] === items.reduce((sum, item) => sum + item[field], 0);
  const sets = session.setsCompleted + session.setsSkipped;
  const rests = entries - sets - (status === 'active' ? 1 : 2);
  const planned = JSON.stringify(items.map((item) => practiceItemSchema.parse(item)));
  const holds: Record<string, boolean> = {
    flowId: (session.flowId === undefined) !== (session.inboxItemId === undefined),
    startedAt: startedAt >= EARLIEST_START,
    timeZone: isTimeZone(timeZone),
    day: isTimeZone(timeZone) && session.day === localDay(startedAt, timeZone),
    items:
      utf8Length(planned) <= PRACTICE_LIMITS.itemsBytes &&
      items.every((item) => {
        const done = item.setsCompleted + item.setsSkipped;
        return done <= PRACTICE_LIMITS.setsPerItem && item.workMs <= done * LONGEST_TIMER_MS;
      }),
    setsCompleted: sumsUp('setsCompleted'),
    setsSkipped: sumsUp('setsSkipped'),
    workMs: sumsUp('workMs'),
    position:
      rests >= 0 && entries <= PRACTICE_LIMITS.entriesPerSession && position.item < items.length,
    restMs: restMs <= rests * LONGEST_TIMER_MS,
    pausedMs: pausedMs <= (entries - 1) * LONGEST_PAUSE_MS,
    actualMs: actualMs === workMs + restMs + pausedMs,
    endedAt:
      status === 'active'
        ? session.endedAt === undefined
        : Date.parse(session.endedAt ?? '') === startedAt + actualMs,
  };
  const wrong = Object.keys(holds).find((field) => !holds[field]);
  if (wrong !== undefined) reject('INVALID_OP', say.inconsistent(), `payload.data.${wrong}`);
}
