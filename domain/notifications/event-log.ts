import { formatTime } from '../sync/field-schemas.js';
import { DAY_MS } from '../time/calendar.js';
import { CATALOGUE } from './catalogue.js';
import type {
  Category,
  NotificationContext,
  NotificationType,
  SuppressedReason,
} from './notification-types.js';
import type { NotificationPlan, Reminder } from './plan.js';

export const LOG_LIMITS = { past: 500, suppressedAhead: 200 } as const;

const IGNORED_FOR_MS = 14 * DAY_MS;
const IGNORED_TIMES = 3;

/** One reminder on one device, for support. It holds ids and times, and nothing that a user wrote. */
export interface NotificationEvent {
  readonly id: string;
  readonly userId: string;
  readonly typeId: NotificationType;
  readonly channel: 'local' | 'push';
  readonly scheduledFor: string | null;
  readonly sentAt: string | null;
  readonly openedAt: string | null;
  readonly actedAt: string | null;
  readonly suppressedReason: SuppressedReason | null;
  readonly context: NotificationContext;
  readonly appVersion: string | null;
}

export type Owner = Pick<NotificationEvent, 'userId' | 'appVersion'>;

export function newEvent(
  { id, type, context }: Reminder,
  owner: Owner,
  fields: Partial<NotificationEvent>,
): NotificationEvent {
  const blank = { scheduledFor: null, sentAt: null, openedAt: null, actedAt: null };
  const local = { channel: 'local', suppressedReason: null } as const;
  return { id, typeId: type, context, ...owner, ...blank, ...local, ...fields };
}

/** What has happened stays, and what is ahead is the new plan's. */
export function logPlan(
  log: readonly NotificationEvent[],
  { notifications, suppressed }: NotificationPlan,
  owner: Owner,
  now: number,
): NotificationEvent[] {
  const ahead = [
    ...notifications.flatMap(({ parts, at }) =>
      parts.map((part) => newEvent(part, owner, { scheduledFor: at })),
    ),
    ...suppressed
      .slice(0, LOG_LIMITS.suppressedAhead)
      .map((one) => newEvent(one, owner, { scheduledFor: one.at, suppressedReason: one.reason })),
  ];
  const replanned = new Set(ahead.map(({ id }) => id));
  const past = log.filter(
    (event) => event.sentAt !== null || (isPast(event, now) && !replanned.has(event.id)),
  );
  return [...past.slice(-LOG_LIMITS.past), ...ahead.sort((a, b) => timeOf(a) - timeOf(b))];
}

export function markEvents(
  log: readonly NotificationEvent[],
  ids: readonly string[],
  field: 'sentAt' | 'openedAt' | 'actedAt',
  time: number,
): NotificationEvent[] {
  return log.map((event) =>
    ids.includes(event.id) ? { ...event, [field]: event[field] ?? formatTime(time) } : event,
  );
}

/** How many reminders the system's setting kept from the user since `since`. */
export function missedCount(log: readonly NotificationEvent[], since: number, now: number): number {
  const denied = log.filter(({ suppressedReason }) => suppressedReason === 'system_denied');
  return denied.filter((event) => timeOf(event) > since && isPast(event, now)).length;
}

/** Categories whose reminders were opened again and again, for two weeks, and never acted on. */
export function ignoredCategories(
  log: readonly NotificationEvent[],
  since: number,
  now: number,
): Category[] {
  return (['maintenance', 'practice', 'mastery'] as const).filter((category) => {
    const own = log.filter(({ typeId }) => CATALOGUE[typeId].category === category);
    const times = (field: 'openedAt' | 'actedAt'): number[] =>
      own.flatMap((event) => (event[field] === null ? [] : Date.parse(event[field])));
    const acted = Math.max(since, ...times('actedAt'));
    const opens = times('openedAt').filter((time) => time > acted);
    const from = now - IGNORED_FOR_MS;
    return opens.length >= IGNORED_TIMES && Math.min(...opens) <= from && Math.max(...opens) > from;
  });
}

const timeOf = (event: NotificationEvent): number =>
  Date.parse(event.scheduledFor ?? event.sentAt ?? '');

const isPast = (event: NotificationEvent, now: number): boolean => timeOf(event) <= now;
