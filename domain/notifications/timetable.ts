import { DAY_MS } from '../time/calendar.js';
import { BATCH_WINDOW_MS, CATALOGUE, PENDING_LIMIT, PLAN_DAYS } from './catalogue.js';
import {
  afterQuietHours,
  dayIsFull,
  nextFreeTime,
  switchedOff,
  typeIsCapped,
  wasSent,
  type SentNotification,
} from './delivery-rules.js';
import { NOTIFICATION_TYPES, type SuppressedReason } from './notification-types.js';
import type { Outlook } from './outlook.js';
import { afterSnoozes } from './snooze.js';
import { triggersOf, type Trigger } from './triggers.js';

/** One notification, for one trigger or for a batch of them. */
export interface Slot extends SentNotification {
  readonly parts: readonly [Trigger, ...Trigger[]];
}

export interface Refusal {
  readonly trigger: Trigger;
  readonly reason: SuppressedReason;
}

const byId = (a: Trigger, b: Trigger): number => Number(a.id > b.id) - Number(a.id < b.id);
const byTime = (a: Trigger, b: Trigger): number => a.at - b.at || byId(a, b);
const byType = (a: Trigger, b: Trigger): number =>
  NOTIFICATION_TYPES.indexOf(a.type) - NOTIFICATION_TYPES.indexOf(b.type) || byId(a, b);

/**
 * Gives each trigger a time or a reason. A time is worked out without regard to `now`, and only
 * then dropped if it has passed: so replanning moves nothing, and what was missed stays missed.
 */
export class Timetable {
  readonly slots: Slot[];
  readonly refusals: Refusal[] = [];
  private readonly taken: SentNotification[];

  constructor(
    private readonly outlook: Outlook,
    sent: readonly SentNotification[],
    private readonly denied: boolean,
  ) {
    this.taken = [...sent];
    const triggers = this.withoutStale(this.allowed()).sort(byTime);
    const isExact = ({ type }: Trigger): boolean => CATALOGUE[type].timing === 'exact';
    const isSession = ({ type }: Trigger): number => Number(type === 'N-PRACTICE-SCHEDULED');
    // A notice that comes once a month or trial must not lose its place to a day full of sessions.
    for (const trigger of triggers.filter(isExact).sort((a, b) => isSession(a) - isSession(b))) {
      this.place([trigger], true);
    }
    const reminders = triggers.filter((trigger) => !isExact(trigger));
    for (let day = outlook.today; day <= outlook.today + PLAN_DAYS + 1; day += 1) {
      this.placeDay(reminders.filter(({ at }) => outlook.clock.dayOf(at) === day));
    }

    const placed = (this.taken.slice(sent.length) as Slot[]).sort((a, b) => a.at - b.at);
    this.slots = placed.slice(0, PENDING_LIMIT);
    for (const { parts, at } of placed.slice(PENDING_LIMIT)) {
      for (const part of parts) this.refuse({ ...part, at }, 'pending_limit');
    }
    this.refusals.sort((a, b) => byTime(a.trigger, b.trigger));
  }

  private allowed(): Trigger[] {
    const { state, clock, now } = this.outlook;
    return triggersOf(this.outlook).flatMap((first) => {
      const snoozed = afterSnoozes(first, state.reminders, now);
      if (wasSent(snoozed.id, this.taken)) return [];
      const { type, blocked, expires = Infinity } = snoozed;
      const at = afterQuietHours(snoozed.at, state.preferences, clock);
      const heldPastPlan = snoozed.at > first.at && snoozed.at > now + PLAN_DAYS * DAY_MS;
      const reason =
        switchedOff(type, state.preferences) ||
        blocked ||
        (this.denied && 'system_denied') ||
        ((snoozed.at >= expires || heldPastPlan) && 'snoozed') ||
        (at >= expires && 'quiet_hours');
      if (!reason) return { ...snoozed, at };
      this.refuse({ ...snoozed, at: at >= expires || heldPastPlan ? first.at : at }, reason);
      return [];
    });
  }

  /** Where a snooze carries a daily reminder into a later one's day, the later one says it all. */
  private withoutStale(triggers: readonly Trigger[]): Trigger[] {
    const keyOf = ({ type, at }: Trigger): string => `${type} ${this.outlook.clock.dayOf(at)}`;
    const daily = triggers.filter(({ recurs }) => recurs).sort(byId);
    const latest = new Map(daily.map((trigger) => [keyOf(trigger), trigger]));
    return triggers.filter((trigger) => {
      const stale = trigger.recurs && latest.get(keyOf(trigger)) !== trigger;
      if (stale) this.refuse(trigger, 'snoozed');
      return !stale;
    });
  }

  private placeDay(triggers: readonly Trigger[]): void {
    const { clock, state } = this.outlook;
    const batches: Trigger[][] = [];
    for (const trigger of triggers) {
      const batch = batches[batches.length - 1];
      if (this.isCapped(trigger, trigger.at, [])) this.refuse(trigger, 'rate_limited');
      else if (batch?.[0] && trigger.at - batch[0].at <= BATCH_WINDOW_MS) batch.push(trigger);
      else batches.push([trigger]);
    }
    const [first] = triggers;
    if (first === undefined || batches.length === 0) return;
    const room = state.preferences.schedule.maxNotifsPerDay - batches.length + 1;
    const crowded = dayIsFull(first.at, this.taken, clock, room);
    for (const batch of crowded ? [batches.flat()] : batches) {
      const askedFor = batch.some(({ repeat }) => repeat);
      this.place(batch, askedFor);
    }
  }

  /** A batch comes at the time of its last part, so that nothing in it comes early. */
  private place(batch: readonly Trigger[], pastSoftCap: boolean): void {
    const { clock, state } = this.outlook;
    const wanted = batch[batch.length - 1]?.at ?? 0;
    const at = nextFreeTime(wanted, this.taken, state.preferences, clock);
    if (!this.isAhead(at)) return;
    const cap = pastSoftCap ? undefined : state.preferences.schedule.maxNotifsPerDay;
    const full = dayIsFull(at, this.taken, clock, cap);
    const parts: Trigger[] = [];
    for (const trigger of [...batch].sort(byType)) {
      if (full || at >= (trigger.expires ?? Infinity) || this.isCapped(trigger, at, parts)) {
        this.refuse({ ...trigger, at }, 'rate_limited');
      } else parts.push(trigger);
    }
    const [lead, ...rest] = parts;
    if (lead === undefined) return;
    const id = rest.length === 0 ? lead.id : `batch:${lead.id}`;
    const slot: Slot = { id, type: lead.type, at, parts: [lead, ...rest] };
    this.taken.push(slot);
  }

  private isCapped({ id, type, repeat }: Trigger, at: number, parts: Trigger[]): boolean {
    const taken = [...this.taken, { id, type, at, parts }];
    return !repeat && typeIsCapped(type, at, taken, this.outlook.clock);
  }

  private isAhead(at: number): boolean {
    const { now } = this.outlook;
    return at > now && at <= now + PLAN_DAYS * DAY_MS;
  }

  private refuse(trigger: Trigger, reason: SuppressedReason): void {
    if (this.isAhead(trigger.at)) this.refusals.push({ trigger, reason });
  }
}
