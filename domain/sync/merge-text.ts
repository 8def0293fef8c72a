import { diff3Merge } from 'node-diff3';

/** The diff's cost grows with the cube of repeated lines, so larger overlaps count as a clash. */
export const MAX_MERGED_LINES = 300;

/** Merges two edits of a text by line. Undefined when they touch the same lines. */
export function mergeText(base: string, server: string, incoming: string): string | undefined {
  const texts = [server, base, incoming].map((text) => text.split('\n'));
  const [ours = [], original = [], theirs = []] = texts;
  const shortest = Math.min(...texts.map((lines) => lines.length));
  const agree = (at: number): boolean =>
    ours.at(at) === original.at(at) && theirs.at(at) === original.at(at);

  let prefix = 0;
  while (prefix < shortest && agree(prefix)) prefix++;
  let suffix = 0;
  while (prefix + suffix < shortest && agree(-1 - suffix)) suffix++;
  const middle = (lines: string[]): string[] => lines.slice(prefix, lines.length - suffix);
  if (texts.some((lines) => middle(lines).length > MAX_MERGED_LINES)) return undefined;

  const regions = diff3Merge(middle(ours), middle(original), middle(theirs));
  if (regions.some((region) => region.conflict)) return undefined;
  const merged = regions.flatMap((region) => region.ok ?? []);
  const end = original.slice(original.length - suffix);
  return [...original.slice(0, prefix), ...merged, ...end].join('\n');
}
