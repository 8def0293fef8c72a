import { diff3Merge } from 'node-diff3';

export const MERGE_LIMITS = {
  /** Enough for 1,500 different lines, or for 200 of which half are blank. */
  steps: 5_000_000,
  /** Of the three versions together. */
  lines: 60_000,
} as const;

/** The diff's cost grows with the cube of repeated lines, so all texts of one merge share a limit. */
export class MergeBudget {
  private left: number = MERGE_LIMITS.steps;
  private linesLeft: number = MERGE_LIMITS.lines;

  /** Undefined once there have been too many. */
  linesOf(text: string): string[] | undefined {
    const lines = text.split('\n', Math.max(0, this.linesLeft) + 1);
    this.linesLeft -= lines.length;
    return this.linesLeft < 0 ? undefined : lines;
  }

  spend(steps: number): boolean {
    if (steps > this.left) return false;
    this.left -= steps;
    return true;
  }
}

/** Merges two edits of a text by line. Undefined when they touch the same lines, or cost too much. */
export function mergeText(
  base: string,
  server: string,
  incoming: string,
  budget: MergeBudget = new MergeBudget(),
): string | undefined {
  const texts = [server, base, incoming].map((text) => budget.linesOf(text));
  if (!texts.every((lines) => lines !== undefined)) return undefined;
  const [ours = [], original = [], theirs = []] = texts;
  const shortest = Math.min(...texts.map((lines) => lines.length));
  const agree = (at: number): boolean =>
    ours.at(at) === original.at(at) && theirs.at(at) === original.at(at);

  let prefix = 0;
  while (prefix < shortest && agree(prefix)) prefix++;
  let suffix = 0;
  while (prefix + suffix < shortest && agree(-1 - suffix)) suffix++;
  const [a = [], o = [], b = []] = texts.map((lines) => lines.slice(prefix, lines.length - suffix));
  if (!budget.spend(diffSteps(o, a) + diffSteps(o, b))) return undefined;

  const regions = diff3Merge(a, o, b);
  if (regions.some((region) => region.conflict)) return undefined;
  const merged = regions.flatMap((region) => region.ok ?? []);
  const end = original.slice(original.length - suffix);
  return [...original.slice(0, prefix), ...merged, ...end].join('\n');
}

/** An upper bound: for each pair of equal lines, the diff may walk the longest match so far. */
function diffSteps(from: readonly string[], to: readonly string[]): number {
  const counts = new Map<string, number>();
  for (const line of to) counts.set(line, (counts.get(line) ?? 0) + 1);
  const pairs = from.reduce((sum, line) => sum + (counts.get(line) ?? 0), 0);
  return pairs * Math.min(from.length, to.length);
}
