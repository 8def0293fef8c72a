import { DAY_MS } from '../time/calendar.js';
import type { Category, NotificationContext, NotificationType } from './notification-types.js';

export const DAILY_CAP = 10;
export const BURST_GAP_MS = 60_000;
export const BATCH_WINDOW_MS = 15 * 60_000;
export const PLAN_DAYS = 7;
/** iOS keeps the soonest 64 of an app's pending notifications and drops the rest unasked. */
export const PENDING_LIMIT = 64;
/** No cap looks further back than this, so older deliveries need not be kept. */
export const CAP_MEMORY_MS = 32 * DAY_MS;

export interface TypeRules {
  readonly category: Category;
  /** Who sends it: the device from its plan, or the server. */
  readonly channel: 'local' | 'push';
  readonly onByDefault: boolean;
  /** At most `max` in any `days` calendar days in a row. Without it, one for each occasion. */
  readonly cap?: { readonly max: number; readonly days: number };
  /** `exact` keeps its own time, `daily` belongs to one day, `flexible` waits for a training day. */
  readonly timing: 'exact' | 'daily' | 'flexible';
  readonly link: (context: NotificationContext) => string;
}

export const CATALOGUE: Readonly<Record<NotificationType, TypeRules>> = {
  'N-MAINT-DUE-TODAY': {
    category: 'maintenance',
    channel: 'local',
    onByDefault: true,
    cap: { max: 1, days: 1 },
    timing: 'daily',
    link: () => link('maintenance', 'filter', 'dueToday'),
  },
  'N-MAINT-OVERDUE': {
    category: 'maintenance',
    channel: 'local',
    onByDefault: false,
    cap: { max: 2, days: 7 },
    timing: 'flexible',
    link: () => link('maintenance', 'filter', 'overdue'),
  },
  'N-PRACTICE-SCHEDULED': {
    category: 'practice',
    channel: 'local',
    onByDefault: true,
    timing: 'exact',
    link: ({ sessionId }) => link('practice/session', 'id', sessionId),
  },
  'N-PRACTICE-STREAK-NUDGE': {
    category: 'practice',
    channel: 'local',
    onByDefault: false,
    cap: { max: 3, days: 7 },
    timing: 'daily',
    link: () => link('practice'),
  },
  'N-PRACTICE-CREDIT-EXPIRY': {
    category: 'practice',
    channel: 'local',
    onByDefault: true,
    timing: 'exact',
    link: () => link('paywall', 'context', 'credits'),
  },
  'N-MASTERY-CHECKPOINT': {
    category: 'mastery',
    channel: 'local',
    onByDefault: true,
    cap: { max: 2, days: 7 },
    timing: 'flexible',
    link: ({ planId }) => link('mastery/plan', 'id', planId),
  },
  'N-MASTERY-MAINT-OVERLOAD': {
    category: 'mastery',
    channel: 'local',
    onByDefault: true,
    cap: { max: 1, days: 7 },
    timing: 'flexible',
    link: () => link('maintenance', 'filter', 'overload'),
  },
  'N-INBOX-NEW-IMPORT': {
    category: 'inbox',
    channel: 'push',
    onByDefault: true,
    cap: { max: 10, days: 1 },
    timing: 'exact',
    link: ({ importId }) => link('inbox', 'highlight', importId),
  },
  'N-BILLING-TRIAL-END': {
    category: 'billing',
    channel: 'local',
    onByDefault: true,
    timing: 'exact',
    link: () => link('paywall', 'context', 'trialEnding'),
  },
  'N-BILLING-PAYMENT-FAILED': {
    category: 'billing',
    channel: 'push',
    onByDefault: true,
    timing: 'exact',
    link: () => link('paywall', 'context', 'paymentFailed'),
  },
};

function link(path: string, name?: string, value?: string): string {
  return `handz://${path}${value === undefined ? '' : `?${name}=${encodeURIComponent(value)}`}`;
}
