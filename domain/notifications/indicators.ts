import { parseTime } from '../sync/field-schemas.js';
import { CATALOGUE } from './catalogue.js';
import type { NotificationType } from './notification-types.js';
import type { Outlook } from './outlook.js';
import { NOTICE_MS } from './triggers.js';

export interface Card {
  readonly type: NotificationType;
  readonly count: number;
  readonly link: string;
}

/** What there is to act on at this time. Maintenance counts once, and not after it was opened. */
export function badgeAt(outlook: Outlook, time: number): number {
  const { clock, state } = outlook;
  const day = clock.dayOf(time);
  const opened = parseTime(state.reminders.maintenanceOpenedAt);
  const seen = opened !== undefined && clock.dayOf(opened) === day;
  const due = !seen && outlook.maintenanceOn(day).dueToday.length > 0;
  return state.unreadInbox + Number(due) + Number(outlook.hasBillingIssue());
}

/** What the app shows when it opens, the most pressing first. No preference or permission hides it. */
export function cardsOf(outlook: Outlook): Card[] {
  const { dueToday, overdue, overloaded } = outlook.maintenanceOn(outlook.today);
  const trialEnd = parseTime(outlook.trial()?.until) ?? Infinity;
  const counts: [NotificationType, number][] = [
    ['N-BILLING-PAYMENT-FAILED', Number(outlook.hasBillingIssue())],
    ['N-BILLING-TRIAL-END', Number(trialEnd - outlook.now <= NOTICE_MS)],
    ['N-MAINT-DUE-TODAY', dueToday.length],
    ['N-MAINT-OVERDUE', overdue.length],
    ['N-MASTERY-MAINT-OVERLOAD', overloaded.length],
    ['N-INBOX-NEW-IMPORT', outlook.state.unreadInbox],
  ];
  return counts.flatMap(([type, count]) =>
    count === 0 ? [] : { type, count, link: CATALOGUE[type].link({}) },
  );
}
