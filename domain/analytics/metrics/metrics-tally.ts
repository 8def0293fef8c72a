import { ACCOUNT_ERASED } from '../../log/erasure.js';
import { formatTime } from '../../sync/field-schemas.js';
import type { FeedRecord } from '../feed-record.js';
import { ACCOUNT_CREATED } from '../telemetry-entry.js';
import { DelayTally } from './delay-tally.js';
import { FUNNEL_STEPS } from './metrics.js';
import type { Cohort, Counts, Figures, FunnelCount, Metrics, MetricsRequest } from './metrics.js';
import { firstDayOf, periodCount, periodOf } from './periods.js';
import { choiceOf, countsOf, isOwnOp, stepsOf } from './record-meaning.js';

interface Person {
  /** The period of their signup, if that is in the range. */
  cohort?: number;
  /** One bit for each period of the range, and one for each step of the funnel. */
  active: bigint;
  steps: number;
}

interface GateTally {
  refused: number;
  shown: number;
  readonly users: Set<Person>;
}

/** Folds records, each once and in any order. What it holds grows with users, not with records. */
export class MetricsTally {
  private readonly people = new Map<string, Person>();
  private readonly leftOut = new Set<string>();
  private readonly totals = noCounts();
  private readonly periods: Counts[];
  private readonly firstPeriod: number;
  private readonly gates = new Map<string, GateTally>();
  private readonly policies = new Map<string, number>();
  private readonly choices = new Map<string, number>();
  private readonly delays = new DelayTally();

  constructor(private readonly request: MetricsRequest) {
    this.firstPeriod = periodOf(request.from, request.interval);
    this.periods = Array.from({ length: periodCount(request) }, noCounts);
  }

  add(record: FeedRecord): void {
    const { from, to, interval, users } = this.request;
    const at = Date.parse(record.recordedAt);
    if (at >= to || record.type === ACCOUNT_ERASED) return;
    if (users !== 'all' && record.synthetic !== (users === 'synthetic')) {
      this.leftOut.add(record.userId);
      return;
    }
    if (at < from) return;

    const person = this.people.get(record.userId) ?? { active: 0n, steps: 0 };
    this.people.set(record.userId, person);
    const period = periodOf(at, interval) - this.firstPeriod;
    const isSignup = record.type === ACCOUNT_CREATED;
    if (isSignup) person.cohort = period;
    for (const step of stepsOf(record)) person.steps |= 1 << FUNNEL_STEPS.indexOf(step);
    if (isSignup || isOwnOp(record)) this.markActive(person, period);
    if (isOwnOp(record) && record.occurredAt !== null) {
      this.delays.add(at - Date.parse(record.occurredAt));
    }
    increment(this.choices, choiceOf(record));
    for (const name of countsOf(record)) {
      this.totals[name] += 1;
      (this.periods[period] as Counts)[name] += 1;
      if (name === 'conflicts') increment(this.policies, record.resolution ?? undefined);
      if (name === 'gateRefusals') this.gate(record, person).refused += 1;
      if (name === 'gatesShown') this.gate(record, person).shown += 1;
    }
  }

  /** A period that has not begun by `now` is left out, since a zero there would read as a loss. */
  result(now: number): Metrics {
    const { from, to, interval, users } = this.request;
    const begun = this.periods.slice(
      0,
      Math.max(0, periodOf(now, interval) - this.firstPeriod + 1),
    );
    const last = this.firstPeriod + begun.length - 1;
    return {
      ...{ from: formatTime(from), to: formatTime(to), interval, users },
      usersLeftOut: this.leftOut.size,
      lastPeriodIsPartial: periodOf(Math.min(to, now), interval) === last && begun.length > 0,
      totals: figures(this.totals),
      series: begun.map((counts, at) => ({ period: this.dayOf(at), ...figures(counts) })),
      retention: this.retention(begun),
      funnel: this.funnel(),
      gateHits: byName(this.gates).map(([reason, gate]) => ({
        reason,
        ...gate,
        users: gate.users.size,
      })),
      resolutions: byName(this.policies).map(([policy, count]) => ({ policy, count })),
      choices: byName(this.choices).map(([choice, count]) => ({ choice, count })),
      saveToSync: this.delays.result(),
    };
  }

  private markActive(person: Person, period: number): void {
    if (wasActive(person, period)) return;
    if (person.active === 0n) this.totals.activeUsers += 1;
    person.active |= 1n << BigInt(period);
    (this.periods[period] as Counts).activeUsers += 1;
  }

  private gate({ fields: { reasonCode } }: FeedRecord, person: Person): GateTally {
    const reason = typeof reasonCode === 'string' ? reasonCode : 'UNKNOWN';
    const gate = this.gates.get(reason) ?? { refused: 0, shown: 0, users: new Set<Person>() };
    this.gates.set(reason, gate);
    gate.users.add(person);
    return gate;
  }

  private retention(periods: readonly Counts[]): Cohort[] {
    const cohorts = periods.map((): Person[] => []);
    for (const person of this.people.values()) cohorts[person.cohort ?? -1]?.push(person);
    return cohorts.flatMap((members, first) => {
      if (members.length === 0) return [];
      const active = Array.from(
        { length: cohorts.length - first },
        (_, later) => members.filter((person) => wasActive(person, first + later)).length,
      );
      return { cohort: this.dayOf(first), size: members.length, active };
    });
  }

  private funnel(): FunnelCount[] {
    const joined = [...this.people.values()].filter(({ cohort }) => cohort !== undefined);
    const having = (bits: number): number =>
      joined.filter(({ steps }) => (steps & bits) === bits).length;
    return FUNNEL_STEPS.map((step, at) => ({
      step,
      users: having((2 << at) - 1),
      reached: having(1 << at),
    }));
  }

  private dayOf(period: number): string {
    return firstDayOf(this.firstPeriod + period, this.request.interval);
  }
}

const wasActive = ({ active }: Person, period: number): boolean =>
  ((active >> BigInt(period)) & 1n) === 1n;

function noCounts(): Counts {
  return {
    ...{ activeUsers: 0, signups: 0, gateRefusals: 0, gatesShown: 0, creditsSpent: 0 },
    ...{ sessionsStarted: 0, sessionsCompleted: 0, sessionsInterrupted: 0, edits: 0, conflicts: 0 },
  };
}

function figures(counts: Counts): Figures {
  const { sessionsCompleted, sessionsInterrupted, conflicts, edits } = counts;
  const rate = (part: number, whole: number): number | null =>
    whole === 0 ? null : Math.round((part / whole) * 10_000) / 10_000;
  return {
    ...counts,
    completionRate: rate(sessionsCompleted, sessionsCompleted + sessionsInterrupted),
    conflictRate: rate(conflicts, edits),
  };
}

function increment(counts: Map<string, number>, name: string | undefined): void {
  if (name !== undefined) counts.set(name, (counts.get(name) ?? 0) + 1);
}

function byName<Value>(map: ReadonlyMap<string, Value>): [string, Value][] {
  return [...map].sort(([left], [right]) => (left < right ? -1 : 1));
}
