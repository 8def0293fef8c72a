import { notificationMessages as messages } from '../messages/en/notifications.js';
import type { Message } from '../messages/message.js';
import type { NotificationType } from './notification-types.js';

export interface NotificationText {
  readonly title: Message;
  /** Safe for a lock screen: it holds nothing that a user wrote. */
  readonly body: Message;
  /** The body with the session's or gameplan's name, for a user who allows previews. */
  readonly preview?: Message;
}

export interface TextFacts {
  readonly count?: number;
  readonly name?: string;
  /** It stands for several imports. */
  readonly summary?: boolean;
}

export function notificationText(
  type: NotificationType,
  { count = 1, name, summary = false }: TextFacts = {},
): NotificationText {
  const text = (
    body: Message,
    named?: (params: { name: string }) => Message,
  ): NotificationText => ({
    title: messages.title(),
    body,
    ...(named && name !== undefined && { preview: named({ name }) }),
  });
  switch (type) {
    case 'N-MAINT-DUE-TODAY':
      return text(messages.dueToday({ count }));
    case 'N-MAINT-OVERDUE':
      return text(messages.overdue({ count }));
    case 'N-PRACTICE-SCHEDULED':
      return text(messages.practice(), messages.practiceNamed);
    case 'N-PRACTICE-STREAK-NUDGE':
      return text(messages.streak());
    case 'N-PRACTICE-CREDIT-EXPIRY':
      return text(messages.credits({ count }));
    case 'N-MASTERY-CHECKPOINT':
      return text(messages.checkpoint(), messages.checkpointNamed);
    case 'N-MASTERY-MAINT-OVERLOAD':
      return text(messages.overload());
    case 'N-INBOX-NEW-IMPORT':
      return text(summary ? messages.importSummary() : messages.newImport());
    case 'N-BILLING-TRIAL-END':
      return text(messages.trialEnd());
    case 'N-BILLING-PAYMENT-FAILED':
      return text(messages.paymentFailed());
  }
}
