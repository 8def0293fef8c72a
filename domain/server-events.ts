import { ACCOUNT_ERASED } from './log/erasure.js';
import { buildEvent } from './sync/build-event.js';
import { encoded, type DecidedEvent, type PushContext } from './sync/decide-push.js';
import type { Write } from './sync/decision.js';

/** The types of the events that no op asked for. Every other event has its op's type. */
export const SERVER_EVENT_TYPES = [
  'PLAN_GRANTED',
  'SUBSCRIPTION_CHANGED',
  'INBOX_DELIVERED',
  'DELIVERY_REPORTED',
  'SHARE_MIRRORED',
  'PARTICIPANT_ERASED',
  'MEDIA_SWEPT',
  'NOTICE_PUBLISHED',
  'NOTICE_WITHDRAWN',
  'NOTICES_EXPIRED',
  ACCOUNT_ERASED,
] as const;

/** The stream's next event, written on the server's own account. */
export function serverEvent(
  context: PushContext,
  type: (typeof SERVER_EVENT_TYPES)[number],
  writes: readonly Write[],
  opId: string = context.newId(),
): DecidedEvent {
  const oplogId = context.state.head.oplogId + 1;
  return encoded(buildEvent(context, { oplogId, type, opId, writes }));
}
