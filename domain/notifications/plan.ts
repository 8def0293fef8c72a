import { notificationMessages } from '../messages/en/notifications.js';
import type { Message } from '../messages/message.js';
import type { ProductValues } from '../product-values.js';
import { formatTime } from '../sync/field-schemas.js';
import { CATALOGUE } from './catalogue.js';
import type { SentNotification } from './delivery-rules.js';
import { badgeAt, cardsOf, type Card } from './indicators.js';
import type { NotificationState } from './notification-state.js';
import { notificationText } from './notification-text.js';
import type {
  Category,
  NotificationContext,
  NotificationType,
  SuppressedReason,
} from './notification-types.js';
import { Outlook } from './outlook.js';
import type { SystemPermission } from './permission-prompt.js';
import { receiptOf } from './receipt.js';
import { Timetable, type Slot } from './timetable.js';

export interface Reminder {
  readonly id: string;
  readonly type: NotificationType;
  readonly context: NotificationContext;
}

export interface PlannedNotification {
  readonly id: string;
  /** Of a batch, that of its first part. */
  readonly type: NotificationType;
  readonly category: Category;
  readonly at: string;
  /** What the zone's clocks show then, as `2026-06-10T19:00`. */
  readonly localTime: string;
  readonly title: string;
  /** Safe for a lock screen. */
  readonly body: string;
  /** The body with the session's or gameplan's name, for a user who allows previews. */
  readonly preview?: string;
  readonly link: string;
  /** The app's badge at that time. */
  readonly badge: number;
  /** What it stands for: one reminder, or several in a batch. */
  readonly parts: readonly Reminder[];
  /** An app that asks the server for its plan hands this back once the time has passed. */
  readonly receipt: string;
}

export interface SuppressedNotification extends Reminder {
  readonly at: string;
  readonly reason: SuppressedReason;
}

export interface NotificationPlan {
  readonly timeZone: string;
  /** The soonest first. */
  readonly notifications: readonly PlannedNotification[];
  readonly suppressed: readonly SuppressedNotification[];
  readonly badge: number;
  readonly cards: readonly (Card & { readonly text: string })[];
}

export interface PlanTerms {
  readonly timeZone: string | undefined;
  readonly permission: SystemPermission;
  /** What this device has shown. */
  readonly sent: readonly SentNotification[];
  readonly values: ProductValues;
  readonly now: number;
  readonly say: (message: Message) => string;
}

/** The next seven days of a device's notifications. */
export function planNotifications(state: NotificationState, terms: PlanTerms): NotificationPlan {
  const { timeZone, permission, sent, values, now, say } = terms;
  const outlook = new Outlook(state, values, timeZone, now);
  const { slots, refusals } = new Timetable(outlook, sent, permission === 'denied');
  return {
    timeZone: outlook.clock.timeZone,
    notifications: slots.map((slot) => describe(slot, outlook, say)),
    suppressed: refusals.map(({ trigger: { id, type, context = {}, at }, reason }) => ({
      id,
      type,
      context,
      at: formatTime(at),
      reason,
    })),
    badge: badgeAt(outlook, now),
    cards: cardsOf(outlook).map((card) => {
      const { body } = notificationText(card.type, { count: card.count, summary: card.count > 1 });
      return { ...card, text: say(body) };
    }),
  };
}

function describe(slot: Slot, outlook: Outlook, say: PlanTerms['say']): PlannedNotification {
  const { clock } = outlook;
  const { id, type, at } = slot;
  const [lead] = slot.parts;
  const parts = slot.parts.map(({ id, type, context = {} }) => ({ id, type, context }));
  const { title, body, preview } = notificationText(type, lead);
  const alone = parts.length === 1;
  const linkOf = ({ type, context = {} }: Slot['parts'][0]): string =>
    CATALOGUE[type].link(context);
  const list = slot.parts.map(linkOf).find((link) => link.startsWith('handz://maintenance'));
  return {
    id,
    type,
    category: CATALOGUE[type].category,
    at: formatTime(at),
    localTime: `${clock.dateOf(clock.dayOf(at))}T${clock.timeOf(at)}`,
    title: say(title),
    body: say(alone ? body : notificationMessages.batch({ count: parts.length })),
    ...(alone && preview && { preview: say(preview) }),
    link: list ?? linkOf(lead),
    badge: badgeAt(outlook, at),
    parts,
    receipt: receiptOf(slot),
  };
}
