import { parseHandle } from '../../accounts/profile.js';
import type { Json } from '../../json/json-value.js';
import { sharingMessages as words } from '../../messages/en/sharing.js';
import { derivedId } from '../../sync/derived-id.js';
import { reject, type Op } from '../../sync/op.js';
import type { StateView } from '../../sync/state-view.js';
import type { SharedFlow } from '../links/shared-flow.js';
import { blockTag } from './blocked-sender.js';

/** What an `INBOX_OP` needs from outside its user's log. */
export type InboxFacts = {
  readonly emailVerified?: boolean;
  /** Whom the op's handle or token leads to. `address` is random, and finds only their inbox. */
  readonly other?: { senderKey: string; address: string };
  readonly shared?: SharedFlow | 'tooLarge' | 'unreadable';
};

/** It outlasts a change of handle, and tells the recipient nothing of the sender's account. */
export function senderKeyOf(recipientId: string, senderId: string): string {
  return derivedId(`sender/${recipientId}/${senderId}`);
}

export function isBlocked(state: StateView, senderKey: string): boolean {
  return state.tagged(blockTag(senderKey), 1).length > 0;
}

export function rejectUnreadable(path: string): never {
  reject('OTHER_USER_UNAVAILABLE', words.otherUnavailable(), path);
}

export function typedHandle(typed: Json | undefined): string | undefined {
  return typeof typed === 'string' ? parseHandle(typed) : undefined;
}

export function handleField({ payload }: Op, field: string): string {
  return typedHandle(payload[field]) ?? reject('INVALID_OP', words.notHandle(), `payload.${field}`);
}

/** The account that a handle in the payload names, which must be someone else's. */
export function otherUser(
  userId: string,
  { other }: InboxFacts,
  path: string,
): NonNullable<InboxFacts['other']> {
  if (other === undefined) reject('USER_NOT_FOUND', words.noSuchUser(), path);
  if (other.senderKey === senderKeyOf(userId, userId)) reject('INVALID_OP', words.yourself(), path);
  return other;
}
