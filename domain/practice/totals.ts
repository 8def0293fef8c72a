import { weekOf, type Day } from '../time/calendar.js';
import type { PracticeSession } from './practice-session.js';

export const SUMS = [
  'sessions',
  'setsCompleted',
  'setsSkipped',
  'assumedReps',
  'workMs',
  'restMs',
  'pausedMs',
  'actualMs',
] as const;

export type Sums = Record<(typeof SUMS)[number], number>;

/** `lastDay` is the latest with a completed set. */
export type Totals = Sums & { lastDay: Day | null };

/** What a line of totals is about. A path's line has work time only: rests belong to no path. */
export type Subject =
  | { readonly by: 'all' }
  | { readonly by: 'week'; readonly week: Day }
  | { readonly by: 'flow'; readonly flowId: string }
  | { readonly by: 'path'; readonly flowId: string; readonly path: readonly string[] };

export interface TotalsLine {
  readonly key: string;
  readonly subject: Subject;
  readonly totals: Totals;
}

export interface PracticeTotals {
  readonly totals: Totals;
  /** Each is named by its Monday. Newest first. */
  readonly weeks: (Totals & { week: Day })[];
  /** The last practised first, as are the paths. */
  readonly flows: (Totals & { flowId: string })[];
  readonly paths: (Totals & { flowId: string; path: readonly string[] })[];
}

export const NO_TOTALS: Totals = {
  ...(Object.fromEntries(SUMS.map((name) => [name, 0])) as Sums),
  lastDay: null,
};

export function pathKey(flowId: string, path: readonly string[]): string {
  return `${flowId}${JSON.stringify(path)}`;
}

export function lineKey(subject: Subject): string {
  switch (subject.by) {
    case 'all':
      return 'all';
    case 'week':
      return subject.week;
    case 'flow':
      return subject.flowId;
    case 'path':
      return pathKey(subject.flowId, subject.path);
  }
}

function lineOf(subject: Subject, totals: Totals): TotalsLine {
  return { key: lineKey(subject), subject, totals };
}

export function addTotals(a: Totals, b: Totals, sign: 1 | -1 = 1): Totals {
  const sum = { ...a, lastDay: (a.lastDay ?? '') > (b.lastDay ?? '') ? a.lastDay : b.lastDay };
  for (const name of SUMS) sum[name] += sign * b[name];
  return sum;
}

/** What one session adds to each line. An inbox item is no flow, so it adds to the first two only. */
export function linesOf(session: PracticeSession): TotalsLine[] {
  if (!session.counted) return [];
  const { flowId, day, items, restMs, pausedMs, actualMs } = session;
  const totalsOf = (some: typeof items): Totals => ({
    ...some
      .map(({ setsCompleted, setsSkipped, workMs, assumedReps = 0 }) => ({
        ...NO_TOTALS,
        ...{ setsCompleted, setsSkipped, workMs, actualMs: workMs },
        assumedReps: assumedReps * setsCompleted,
        lastDay: setsCompleted > 0 ? day : null,
      }))
      .reduce((a, b) => addTotals(a, b), NO_TOTALS),
    sessions: 1,
  });
  const totals = { ...totalsOf(items), restMs, pausedMs, actualMs };
  const lines = [lineOf({ by: 'all' }, totals), lineOf({ by: 'week', week: weekOf(day) }, totals)];
  if (flowId === undefined) return lines;

  lines.push(lineOf({ by: 'flow', flowId }, totals));
  const drilled = new Map<string, { path: string[]; same: typeof items }>();
  for (const item of items.filter((each) => each.setsCompleted + each.setsSkipped > 0)) {
    const key = pathKey(flowId, item.path);
    drilled.set(key, { path: item.path, same: [...(drilled.get(key)?.same ?? []), item] });
  }
  for (const { path, same } of drilled.values()) {
    lines.push(lineOf({ by: 'path', flowId, path }, totalsOf(same)));
  }
  return lines;
}

/** Lines with the same key become one. */
function mergeLines(lines: Iterable<TotalsLine>): TotalsLine[] {
  const merged = new Map<string, TotalsLine>();
  for (const line of lines) {
    const totals = addTotals(merged.get(line.key)?.totals ?? NO_TOTALS, line.totals);
    merged.set(line.key, { ...line, totals });
  }
  return [...merged.values()];
}

const descending = (a: string, b: string): number => Number(a < b) - Number(a > b);

export function arrangeLines(lines: readonly TotalsLine[]): PracticeTotals {
  const sorted = [...lines].sort(
    (a, b) =>
      descending(a.totals.lastDay ?? '', b.totals.lastDay ?? '') || descending(a.key, b.key),
  );
  const weeks: PracticeTotals['weeks'] = [];
  const flows: PracticeTotals['flows'] = [];
  const paths: PracticeTotals['paths'] = [];
  let all = NO_TOTALS;
  for (const { subject, totals } of sorted) {
    if (subject.by === 'all') all = totals;
    else if (subject.by === 'week') weeks.push({ week: subject.week, ...totals });
    else if (subject.by === 'flow') flows.push({ flowId: subject.flowId, ...totals });
    else paths.push({ flowId: subject.flowId, path: subject.path, ...totals });
  }
  return { totals: all, weeks: weeks.sort((a, b) => descending(a.week, b.week)), flows, paths };
}

export function practiceTotals(sessions: readonly PracticeSession[]): PracticeTotals {
  return arrangeLines(mergeLines(sessions.flatMap(linesOf)));
}

/** The day on which each path was last practised, by `pathKey`. */
export function lastPracticedDays(sessions: readonly PracticeSession[]): Map<string, Day> {
  return new Map(
    mergeLines(sessions.flatMap(linesOf)).flatMap(({ key, subject, totals: { lastDay } }) =>
      subject.by === 'path' && lastDay !== null ? [[key, lastDay] as const] : [],
    ),
  );
}
