export const INTERVALS = ['day', 'week', 'month'] as const;
export const POPULATIONS = ['real', 'synthetic', 'all'] as const;
export const FUNNEL_STEPS = ['signup', 'firstFlow', 'practice', 'trial', 'pro'] as const;

/** `seconds` is under the five minutes for which Node's `fetch` waits for an answer. */
export const METRICS_LIMITS = { periods: 400, usualDays: 90, seconds: 280 } as const;

export type Interval = (typeof INTERVALS)[number];
export type Population = (typeof POPULATIONS)[number];
export type FunnelStep = (typeof FUNNEL_STEPS)[number];

export interface MetricsRequest {
  readonly from: number;
  /** The first moment outside the range. */
  readonly to: number;
  readonly interval: Interval;
  readonly users: Population;
}

export interface Counts {
  activeUsers: number;
  signups: number;
  gateRefusals: number;
  gatesShown: number;
  creditsSpent: number;
  sessionsStarted: number;
  sessionsCompleted: number;
  sessionsInterrupted: number;
  edits: number;
  conflicts: number;
}

/** A rate is null when there is nothing to divide by. */
export interface Figures extends Readonly<Counts> {
  readonly completionRate: number | null;
  readonly conflictRate: number | null;
}

export interface Cohort {
  readonly cohort: string;
  readonly size: number;
  /** How many were active in the period of their signup, in the next, and so on. */
  readonly active: readonly number[];
}

export interface FunnelCount {
  readonly step: FunnelStep;
  /** Those who reached this step and every one before it. */
  readonly users: number;
  /** Those who reached this step, whatever they skipped. */
  readonly reached: number;
}

export interface GateCount {
  readonly reason: string;
  readonly refused: number;
  readonly shown: number;
  readonly users: number;
}

export interface Delays {
  readonly count: number;
  readonly meanMs: number | null;
  readonly p50Ms: number | null;
  readonly p90Ms: number | null;
  readonly p99Ms: number | null;
}

/** docs/metrics.md defines each figure. */
export interface Metrics {
  readonly from: string;
  readonly to: string;
  readonly interval: Interval;
  readonly users: Population;
  /** How many users of the other kind the feed holds. */
  readonly usersLeftOut: number;
  /** The range or the present ends inside it. It is the last of `series`, and of each `active`. */
  readonly lastPeriodIsPartial: boolean;
  readonly totals: Figures;
  readonly series: readonly (Figures & { readonly period: string })[];
  readonly retention: readonly Cohort[];
  readonly funnel: readonly FunnelCount[];
  readonly gateHits: readonly GateCount[];
  readonly resolutions: readonly { readonly policy: string; readonly count: number }[];
  readonly choices: readonly { readonly choice: string; readonly count: number }[];
  readonly saveToSync: Delays;
}
