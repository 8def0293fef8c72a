import { daysBetween, type Day } from '../time/calendar.js';
import type { PracticeSession } from './practice-session.js';

export interface Streak {
  /** Days in a row, up to today or yesterday. */
  readonly current: number;
  readonly longest: number;
  readonly lastDay: Day | null;
  readonly practicedToday: boolean;
  /** It ends unless the user practises today. */
  readonly atRisk: boolean;
}

/** Days in a row, each with practice. */
export interface Run {
  readonly first: Day;
  readonly last: Day;
}

export const runLength = ({ first, last }: Run): number => daysBetween(first, last) + 1;

/** One completed set makes a day count, however the session ended. */
export function isPractice(session: Pick<PracticeSession, 'counted' | 'setsCompleted'>): boolean {
  return session.counted && session.setsCompleted > 0;
}

/** Joins the runs that touch or overlap, given in any order. Oldest first. */
export function joinRuns(parts: readonly Run[]): Run[] {
  const runs: { first: Day; last: Day }[] = [];
  for (const part of [...parts].sort((a, b) => daysBetween(b.first, a.first))) {
    const run = runs[runs.length - 1];
    if (run === undefined || daysBetween(run.last, part.first) > 1) runs.push({ ...part });
    else if (part.last > run.last) run.last = part.last;
  }
  return runs;
}

function runsOf(days: Iterable<Day>): Run[] {
  return joinRuns([...days].map((day) => ({ first: day, last: day })));
}

/** Only the latest run and the longest matter. After a flight west, `today` may be before the last. */
export function streakOfRuns(runs: readonly Run[], today: Day): Streak {
  const latest = runs.reduce<Run | undefined>((a, b) => (a && a.last > b.last ? a : b), undefined);
  const daysSince = latest === undefined ? Infinity : daysBetween(latest.last, today);
  return {
    current: latest !== undefined && daysSince <= 1 ? runLength(latest) : 0,
    longest: runs.reduce((most, run) => Math.max(most, runLength(run)), 0),
    lastDay: latest?.last ?? null,
    practicedToday: daysSince <= 0,
    atRisk: daysSince === 1,
  };
}

export function streakOf(sessions: readonly PracticeSession[], today: Day): Streak {
  return streakOfRuns(runsOf(sessions.filter(isPractice).map(({ day }) => day)), today);
}
