import { PRACTICE_LIMITS, type PracticeEntry, type PracticeItem } from '../entries.js';

export type SessionStatus =
  'RUNNING_SET' | 'RESTING' | 'PAUSED' | 'ENDED_COMPLETED' | 'ENDED_INTERRUPTED';

export type PauseReason = 'user' | 'background' | 'crash';

export const UNDO_MS = 3_000;

/** With a rest after each but the last, a start and an end, these fill a session's log. */
export const MAX_SETS = Math.floor((PRACTICE_LIMITS.entriesPerSession - 1) / 2);

export interface Timer {
  readonly kind: 'set' | 'rest';
  readonly startedAt: number;
  readonly plannedMs: number;
  readonly elapsedMs: number;
}

/**
 * Times are on the session's own clock. It moves as the wall clock does, but stands still when that
 * one is set back, so no entry ends before it starts.
 */
export interface Progress {
  readonly at: number;
  /** What the wall clock showed at `at`. */
  readonly wall: number;
  /** The set that runs, or that the rest follows. Both count from 0. */
  readonly item: number;
  readonly set: number;
  /** Of each item, added ones included. */
  readonly sets: readonly number[];
  readonly timer: Timer;
  readonly pause: { readonly reason: PauseReason; readonly since: number } | null;
  /** When the app left the foreground. */
  readonly awaySince: number | null;
  readonly confirmingEnd: boolean;
  readonly ended: 'completed' | 'interrupted' | null;
  readonly setsCompleted: number;
  readonly setsSkipped: number;
  readonly workMs: number;
  readonly restMs: number;
  readonly pausedMs: number;
}

export interface Undo {
  /** Since the set was completed. */
  readonly waitedMs: number;
  readonly before: Progress;
  /** A log only grows, so what may still be undone is held back from it. */
  readonly held: readonly PracticeEntry[];
}

/** Plain JSON, which a device saves as it is. */
export interface SessionState {
  readonly startedAt: number;
  readonly items: readonly PracticeItem[];
  readonly progress: Progress;
  readonly undo: Undo | null;
}

export interface Place {
  readonly item: number;
  readonly set: number;
}

export function statusOf({ ended, pause, timer }: Progress): SessionStatus {
  if (ended !== null) return ended === 'completed' ? 'ENDED_COMPLETED' : 'ENDED_INTERRUPTED';
  if (pause !== null) return 'PAUSED';
  return timer.kind === 'set' ? 'RUNNING_SET' : 'RESTING';
}

export function nextPlace({ item, set, sets }: Progress): Place | null {
  if (set + 1 < (sets[item] ?? 0)) return { item, set: set + 1 };
  return item + 1 < sets.length ? { item: item + 1, set: 0 } : null;
}

export const remainingMs = ({ timer }: Progress): number => timer.plannedMs - timer.elapsedMs;

export const totalSets = (sets: readonly number[]): number => sets.reduce((a, b) => a + b, 0);

export function canAddSet({ ended, item, sets }: Progress): boolean {
  const room = (sets[item] ?? 0) < PRACTICE_LIMITS.setsPerItem && totalSets(sets) < MAX_SETS;
  return ended === null && room;
}

/** It has ended, and every entry is out. */
export const isFinal = ({ progress, undo }: SessionState): boolean =>
  progress.ended !== null && undo === null;
