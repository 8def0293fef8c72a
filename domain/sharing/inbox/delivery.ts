import type { SyncEvent } from '../../log/event.js';
import { serverEvent } from '../../server-events.js';
import type { DecidedEvent, PushContext } from '../../sync/decide-push.js';
import { derivedId } from '../../sync/derived-id.js';
import { Rejection } from '../../sync/op.js';
import type { StateView } from '../../sync/state-view.js';
import type { SendDetail } from './decide-send.js';
import { INBOX_OP, inboxItemType } from './inbox-item.js';
import { receiveItem, type Arrival } from './receive-item.js';
import { sentFlowType, type SentFlow } from './sent-flow.js';

export interface Parcel extends SendDetail {
  /** The same on every try, which is what makes a delivery happen once. */
  readonly itemId: string;
  readonly sentId: string;
}

export type Verdict = 'delivered' | NonNullable<SentFlow['reason']>;

export function parcelOf({ type, eventId, detail, changes }: SyncEvent): Parcel | undefined {
  const sentId = changes[0]?.entityId;
  if (type !== INBOX_OP || detail?.action !== 'send' || sentId === undefined) return undefined;
  return { ...(detail as SendDetail), sentId, itemId: derivedId(`delivery/${eventId}`) };
}

function sentFlow(state: StateView, entityId: string): SentFlow | undefined {
  return (state.entity({ entityType: sentFlowType.name, entityId })?.data as SentFlow) ?? undefined;
}

/** Once a sender has been told that it was not delivered, it never is. */
export function isPending(state: StateView, { sentId }: Parcel): boolean {
  return sentFlow(state, sentId)?.status === 'pending';
}

/** In the recipient's log. An item that has been dismissed since still counts as delivered. */
export function decideDelivery(
  context: PushContext,
  { itemId }: Parcel,
  arrival: Arrival,
): { events: DecidedEvent[]; verdict: Verdict } {
  if (context.state.entity({ entityType: inboxItemType.name, entityId: itemId })) {
    return { events: [], verdict: 'delivered' };
  }
  try {
    const write = receiveItem(context, itemId, arrival);
    const event = serverEvent(context, 'INBOX_DELIVERED', [write], itemId);
    return { events: [event], verdict: 'delivered' };
  } catch (error) {
    if (!(error instanceof Rejection)) throw error;
    return { events: [], verdict: error.error.gate ? 'INBOX_FULL' : 'NOT_ACCEPTED' };
  }
}

/** In the sender's log. Of two workers that race, the one that delivered has the last word. */
export function decideReport(
  context: PushContext,
  { sentId }: Parcel,
  verdict: Verdict,
): { events: DecidedEvent[] } {
  const sent = sentFlow(context.state, sentId);
  const status = verdict === 'delivered' ? verdict : 'notDelivered';
  if (!sent || sent.status === 'delivered' || sent.status === status) return { events: [] };
  const { flowId, flowName, toHandle, sentAt } = sent;
  const data = { flowId, flowName, toHandle, sentAt, status };
  const write = {
    entityType: sentFlowType.name,
    entityId: sentId,
    data: verdict === 'delivered' ? data : { ...data, reason: verdict },
  };
  return { events: [serverEvent(context, 'DELIVERY_REPORTED', [write])] };
}
