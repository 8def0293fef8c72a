/** A bound is numbers alone. */
export const VERSION_BOUND = /^\d{1,15}(\.\d{1,15}){0,5}$/;

/** The leading numbers of what an app calls its version, such as `v2.10.1-beta (77)`. */
function numbersOf(version: string): number[] | undefined {
  return /^\s*v?(\d+(?:\.\d+)*)/i.exec(version)?.[1]?.split('.').map(Number);
}

/** Negative, zero or positive, with a missing part as 0. NaN if either has no number. */
export function compareVersions(a: string, b: string): number {
  const [left, right] = [numbersOf(a), numbersOf(b)];
  if (left === undefined || right === undefined) return NaN;
  for (let at = 0; at < Math.max(left.length, right.length); at++) {
    const difference = (left[at] ?? 0) - (right[at] ?? 0);
    if (difference !== 0) return difference;
  }
  return 0;
}
