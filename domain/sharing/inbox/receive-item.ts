import { snapshotOf } from '../../entitlements/flow-cap.js';
import { checkGate } from '../../entitlements/gate.js';
import { sharingMessages as words } from '../../messages/en/sharing.js';
import type { DecisionContext, Write } from '../../sync/decision.js';
import { formatTime } from '../../sync/field-schemas.js';
import { reject, rejectIf } from '../../sync/op.js';
import { rejectTooLarge } from '../links/admit-share.js';
import type { SharedFlow } from '../links/shared-flow.js';
import { sharingRefusal } from '../links/sharing-refusal.js';
import { fitsInbox } from '../links/take-snapshot.js';
import { inboxItemType, type InboxItem } from './inbox-item.js';
import { isBlocked } from './senders.js';

export type Arrival = SharedFlow & Pick<InboxItem, 'via' | 'senderKey'>;

/** The one way into an inbox, for an accepted link and for a delivery. */
export function receiveItem(context: DecisionContext, entityId: string, arrival: Arrival): Write {
  const { state, values, now } = context;
  if (isBlocked(state, arrival.senderKey)) reject('SENDER_BLOCKED', words.senderBlocked());
  if (!fitsInbox(arrival)) rejectTooLarge('payload.token');
  const entityType = inboxItemType.name;
  const attempt = { action: 'acceptImport', inboxItems: state.liveCount(entityType) } as const;
  const { reasonCode } = checkGate(snapshotOf(context), attempt, values);
  rejectIf(sharingRefusal(reasonCode, 'inboxItem', values));
  return { entityType, entityId, data: { ...arrival, receivedAt: formatTime(now) } };
}
