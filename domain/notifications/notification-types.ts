export const CATEGORIES = [
  'maintenance',
  'practice',
  'mastery',
  'inbox',
  'billing',
  'accountSecurity',
] as const;

export type Category = (typeof CATEGORIES)[number];

export const NOTIFICATION_TYPES = [
  'N-MAINT-DUE-TODAY',
  'N-MAINT-OVERDUE',
  'N-PRACTICE-SCHEDULED',
  'N-PRACTICE-STREAK-NUDGE',
  'N-PRACTICE-CREDIT-EXPIRY',
  'N-MASTERY-CHECKPOINT',
  'N-MASTERY-MAINT-OVERLOAD',
  'N-INBOX-NEW-IMPORT',
  'N-BILLING-TRIAL-END',
  'N-BILLING-PAYMENT-FAILED',
] as const;

export type NotificationType = (typeof NOTIFICATION_TYPES)[number];

export const SUPPRESSED_REASONS = [
  'category_off',
  'paused_all',
  'quiet_hours',
  'rate_limited',
  'system_denied',
  'missing_data',
  'type_off',
  'not_eligible',
  'already_handled',
  'snoozed',
  'pending_limit',
] as const;

export type SuppressedReason = (typeof SUPPRESSED_REASONS)[number];

/** The ids of what a notification is about. It never holds text that a user wrote. */
export interface NotificationContext {
  readonly flowId?: string;
  readonly planId?: string;
  readonly sessionId?: string;
  readonly importId?: string;
}

/** The same occasion always has the same id, so nothing is scheduled or sent twice. */
export function notificationId(type: NotificationType, ...occasion: string[]): string {
  return [type, ...occasion].join(':');
}

const REPEAT = ':snoozed:';

export const repeatId = (id: string, until: string): string => id + REPEAT + until;

export const isRepeat = (id: string): boolean => id.includes(REPEAT);

export const originalId = (id: string): string => id.split(REPEAT)[0] ?? id;
