import { entitlementType } from '../entitlements/entitlement.js';
import type { Change, SyncEvent } from '../log/event.js';
import type { ProductValues } from '../product-values.js';
import { notificationState, type LiveEntity, type PracticeFacts } from './notification-state.js';
import {
  notificationId,
  type NotificationContext,
  type NotificationType,
} from './notification-types.js';
import { Outlook } from './outlook.js';
import { triggersOf } from './triggers.js';

export const INBOX_ITEM = 'inboxItem';

const NO_PRACTICE: PracticeFacts = {
  lastPracticed: new Map(),
  lastPracticeDay: null,
  deletedFlows: new Set(),
  creditFlows: [],
  unsentCredits: 0,
};

/** Something to push, before any preference or cap has had its say. */
export interface Occasion {
  readonly occasion: string;
  readonly type: NotificationType;
  readonly context: NotificationContext;
  readonly at: number;
}

export function occasionsOf(event: SyncEvent, values: ProductValues): Occasion[] {
  const at = Date.parse(event.recordedAt);
  return event.changes.flatMap((change): Occasion[] => {
    const { entityType, entityId: id, data } = change;
    if (isNewImport(change)) {
      const type = 'N-INBOX-NEW-IMPORT';
      return [{ occasion: notificationId(type, id), type, context: { importId: id }, at }];
    }
    if (entityType !== entitlementType.name || data === null) return [];
    return billingOccasions(outlookOf([{ entityType, id, data }], values, at));
  });
}

/** Enough for what the server pushes, none of which depends on practice or on a zone. */
export function outlookOf(
  live: readonly LiveEntity[],
  values: ProductValues,
  now: number,
): Outlook {
  return new Outlook(notificationState(live, NO_PRACTICE), values, undefined, now);
}

/** For an import, the outlook must hold no inbox item but its own. */
export function stillHolds(
  { type, occasion }: Pick<Occasion, 'type' | 'occasion'>,
  outlook: Outlook,
): boolean {
  if (type === 'N-INBOX-NEW-IMPORT') return outlook.state.unreadInbox > 0;
  return billingOccasions(outlook).some((current) => current.occasion === occasion);
}

function billingOccasions(outlook: Outlook): Occasion[] {
  const { now, state } = outlook;
  const occasions = triggersOf(outlook)
    .filter(({ type, blocked }) => type === 'N-BILLING-TRIAL-END' && !blocked)
    .map(({ id, type, at }) => ({ occasion: id, type, context: {}, at: Math.max(at, now) }));
  const { subscription } = state.entitlement;
  if (subscription === undefined || !outlook.hasBillingIssue()) return occasions;
  // The store tries many times to renew one period, and all of that is one failure.
  const type = 'N-BILLING-PAYMENT-FAILED';
  const occasion = notificationId(type, subscription.until);
  return [...occasions, { occasion, type, context: {}, at: now }];
}

function isNewImport({ entityType, revision, data }: Change): boolean {
  return entityType === INBOX_ITEM && revision === 1 && data !== null;
}
