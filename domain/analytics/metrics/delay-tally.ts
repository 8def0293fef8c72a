import type { Delays } from './metrics.js';

/** Percentiles are of delays rounded to two significant digits, which bounds what is held. */
export class DelayTally {
  private readonly counts = new Map<number, number>();
  private count = 0;
  private sum = 0;

  add(ms: number): void {
    const rounded = Number(ms.toPrecision(2));
    this.counts.set(rounded, (this.counts.get(rounded) ?? 0) + 1);
    this.count += 1;
    this.sum += ms;
  }

  result(): Delays {
    const { count, sum } = this;
    const sorted = [...this.counts].sort(([left], [right]) => left - right);
    const percentile = (percent: number): number | null => {
      let seen = 0;
      return sorted.find(([, many]) => (seen += many) * 100 >= percent * count)?.[0] ?? null;
    };
    const meanMs = count === 0 ? null : Math.round(sum / count);
    return { count, meanMs, p50Ms: percentile(50), p90Ms: percentile(90), p99Ms: percentile(99) };
  }
}
