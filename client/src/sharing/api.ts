import type { BlockedSender } from '../../../domain/sharing/inbox/blocked-sender.js';
import type { InboxItem } from '../../../domain/sharing/inbox/inbox-item.js';
import type { SentFlow } from '../../../domain/sharing/inbox/sent-flow.js';
import type { SharedFlow } from '../../../domain/sharing/links/shared-flow.js';
import type { ReadonlyCollection } from '../api/collection.js';
import type { Readable } from '../api/watchable.js';
import type { ActionState } from '../queue/actions.js';

export type { ActionState, BlockedSender, InboxItem, SentFlow, SharedFlow };

/** An action in the queue. `id` is its link, inbox item, sent flow or block. */
export interface Queued {
  readonly id: string;
  readonly opId: string;
}

export interface Link {
  readonly flowId: string;
  readonly createdAt: string;
  /** Missing until the server has made the link. */
  readonly token?: string;
}

export interface Links extends ReadonlyCollection<Link> {
  /** Throws `UNREACHABLE` offline, as `revoke` does. */
  create(flowId: string): Promise<Queued>;
  /** The link works, and is listed, until this has synced. */
  revoke(id: string): Promise<Queued>;
  /** The page's address, or null while the link has no token. */
  urlOf(link: Link): string | null;
  /** Takes a token, a page's address or a deep link. It needs the network, and no account. */
  open(link: string): Promise<SharedFlow & { readonly deepLink: string }>;
}

export interface InboxSummary {
  readonly count: number;
  readonly unread: number;
  /** Null on a plan that has none. */
  readonly cap: number | null;
}

export interface Inbox extends ReadonlyCollection<InboxItem> {
  readonly summary: Readable<InboxSummary>;
  /** Takes whatever `links.open` does. */
  accept(link: string): Promise<Queued>;
  send(flowId: string, toHandle: string): Promise<Queued>;
  read(id: string): Promise<Queued>;
  /** Once it has synced, the item's `savedFlowId` names the copy. */
  save(id: string): Promise<Queued>;
  dismiss(id: string): Promise<Queued>;
}

export interface Sent extends ReadonlyCollection<SentFlow> {
  /** What became of it, in the client's language. */
  describe(sent: SentFlow): string;
}

/** `senderKey` is missing from a block by handle until it has synced. */
export type Block = Pick<BlockedSender, 'displayName' | 'handle' | 'blockedAt'> &
  Partial<Pick<BlockedSender, 'senderKey'>>;

export interface Blocks extends ReadonlyCollection<Block> {
  block(sender: { readonly itemId: string } | { readonly handle: string }): Promise<Queued>;
  unblock(id: string): Promise<Queued>;
}

/** Every list is newest first unless it is given a `compare`. */
export interface Sharing {
  readonly links: Links;
  readonly inbox: Inbox;
  readonly sent: Sent;
  readonly blocks: Blocks;
  /** Syncs, and says what became of an action. Offline it is still `waiting`. */
  outcome(queued: Queued): Promise<ActionState>;
}
