import { sessionMessages } from '../../messages/en/session.js';
import type { Message } from '../../messages/message.js';
import type { PracticeItem } from '../entries.js';
import { canAddSet, nextPlace, remainingMs, statusOf, UNDO_MS } from './session-state.js';
import type { PauseReason, Place, SessionState, SessionStatus } from './session-state.js';

export interface SetView {
  readonly title: string;
  readonly path: readonly string[];
  readonly assumedReps: number | null;
  /** Both count from 1, as a screen shows them. */
  readonly item: number;
  readonly set: number;
  readonly items: number;
  readonly sets: number;
}

/** What the screens of a session show. */
export interface SessionView {
  readonly status: SessionStatus;
  /** Which timer runs, or is paused. */
  readonly timer: 'set' | 'rest';
  readonly remainingMs: number;
  readonly plannedMs: number;
  /** In a rest, the set before it. */
  readonly current: SetView;
  readonly next: SetView | null;
  readonly pausedBy: PauseReason | null;
  readonly confirmingEnd: boolean;
  readonly canUndo: boolean;
  readonly canAddSet: boolean;
  readonly keepAwake: boolean;
  readonly setsCompleted: number;
  readonly setsSkipped: number;
  readonly actualMs: number;
  readonly workMs: number;
  readonly restMs: number;
  readonly pausedMs: number;
}

export function viewOf({ items, progress, startedAt, undo }: SessionState): SessionView {
  const { timer, pause, confirmingEnd, setsCompleted, setsSkipped, workMs, restMs } = progress;
  const setView = ({ item, set }: Place): SetView => {
    const { title, path, assumedReps = null } = items[item] as PracticeItem;
    const counts = { items: items.length, sets: progress.sets[item] ?? 0 };
    return { title, path, assumedReps, item: item + 1, set: set + 1, ...counts };
  };
  const next = progress.ended === null ? nextPlace(progress) : null;
  return {
    status: statusOf(progress),
    timer: timer.kind,
    remainingMs: remainingMs(progress),
    plannedMs: timer.plannedMs,
    current: setView(progress),
    next: next && setView(next),
    pausedBy: pause?.reason ?? null,
    confirmingEnd,
    canUndo: undo !== null,
    canAddSet: canAddSet(progress),
    keepAwake: progress.ended === null && pause === null,
    ...{ setsCompleted, setsSkipped, workMs, restMs, pausedMs: progress.pausedMs },
    actualMs: progress.at - startedAt,
  };
}

/** What a screen reader says of the status block. */
export function statusLabel({ status, current, remainingMs }: SessionView): Message {
  if (status === 'ENDED_COMPLETED') return sessionMessages.sessionComplete();
  if (status === 'ENDED_INTERRUPTED') return sessionMessages.sessionSaved();
  const { title, item, items, set, sets } = current;
  const seconds = Math.ceil(remainingMs / 1000);
  return sessionMessages.status({ status, title, item, items, set, sets, seconds });
}

/** The question or the banner that the session needs on screen, if any. */
export function promptOf({ confirmingEnd, pausedBy }: SessionView): Message | null {
  if (confirmingEnd) return sessionMessages.confirmEnd();
  if (pausedBy === 'crash') return sessionMessages.offerResume();
  return pausedBy === 'background' ? sessionMessages.pausedWhileAway() : null;
}

/** How long until a `tick` has something new to show. Null while no timer runs. */
export function nextTickMs({ progress, undo }: SessionState): number | null {
  const running = progress.ended === null && progress.pause === null;
  const toSecond = running ? remainingMs(progress) % 1000 || 1000 : Infinity;
  const wait = Math.min(toSecond, undo === null ? Infinity : UNDO_MS + 1 - undo.waitedMs);
  return wait === Infinity ? null : wait;
}
