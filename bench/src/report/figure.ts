import { HANDZ } from '../sides/side.js';
import { median } from '../timing.js';

/** Each side's value in each round. */
export type Samples = Record<string, readonly number[]>;

/** A bound on one side's median, divided by the best median of those it is held against, if any. */
export interface Target {
  readonly of: string;
  readonly against: readonly string[];
  readonly bound: 'at least' | 'at most';
  readonly reach: number;
  readonly goal?: number;
}

export interface Figure {
  readonly work: string;
  readonly unit: string;
  readonly samples: Samples;
  readonly target?: Target;
}

export interface Verdict {
  readonly value: number;
  readonly against: string | undefined;
  readonly meets: 'goal' | 'target' | 'neither';
}

export function faster(against: readonly string[], reach: number, goal: number): Target {
  return { of: HANDZ, against, bound: 'at least', reach, goal };
}

export function within(of: string, against: string, reach: number, goal?: number): Target {
  return { of, against: [against], bound: 'at most', reach, goal };
}

export function mapSamples(samples: Samples, convert: (value: number) => number): Samples {
  return Object.fromEntries(
    Object.entries(samples).map(([side, values]) => [side, values.map(convert)]),
  );
}

export function judge({ samples, target }: Figure): Verdict | undefined {
  if (!target) return undefined;
  const sign = target.bound === 'at least' ? 1 : -1;
  const middle = (side: string): number => median(samples[side] ?? []);
  const [against] = target.against.toSorted((a, b) => sign * (middle(b) - middle(a)));
  const value = middle(target.of) / (against === undefined ? 1 : middle(against));
  const passes = (bound = NaN): boolean => sign * value >= sign * bound;
  const meets = passes(target.goal) ? 'goal' : passes(target.reach) ? 'target' : 'neither';
  return { value, against, meets };
}

export function format(value: number): string {
  const digits = value >= 100 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 };
  return value.toLocaleString('en-US', digits);
}
