import { setTimeout as sleep } from 'node:timers/promises';

const PATIENCE_MS = 20 * 60_000;

export async function millisecondsOf(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

export const perSecond = (count: number, ms: number): number => (1000 * count) / ms;

/** Asking costs the server time, so the pause grows with the wait: it adds up to 2%, or 25 ms. */
export async function until(what: string, isSo: () => Promise<boolean>): Promise<void> {
  const start = performance.now();
  while (!(await isSo())) {
    const waited = performance.now() - start;
    if (waited > PATIENCE_MS) throw new Error(`Gave up waiting until ${what}.`);
    await sleep(Math.max(25, waited / 50));
  }
}

export function percentile(values: readonly number[], share: number): number {
  const sorted = values.toSorted((left, right) => left - right);
  const at = (sorted.length - 1) * share;
  const [below = NaN, above = NaN] = [sorted[Math.floor(at)], sorted[Math.ceil(at)]];
  return below + (above - below) * (at % 1);
}

export const median = (values: readonly number[]): number => percentile(values, 0.5);
