import type { Flow } from '../../../domain/library/flow.js';
import type { FolderShare, ShareRole } from '../../../domain/sharing/folders/folder-share.js';
import type { Item } from '../api/collection.js';
import type { Readable } from '../api/watchable.js';
import type { ActionState } from '../queue/actions.js';

export interface Invitation {
  readonly folderId: string;
  readonly toHandle: string;
  readonly role: ShareRole;
}

/** An action that is in the queue, and goes out with the next sync. */
export interface QueuedShareOp {
  readonly shareId: string;
  readonly opId: string;
  /** Syncs now, for a screen that waits for the answer. Offline it stays `waiting`. */
  send(): Promise<ActionState>;
}

/** `none` is a draft that was left behind when its share ended. */
export type Access = 'owner' | ShareRole | 'none';

export type Shares = Readable<readonly Item<FolderShare>[]>;

export interface SharedFolders {
  /** Those that wait for the user's answer. */
  readonly invitations: Shares;
  /** Those that the user has accepted. */
  readonly sharedWithMe: Shares;
  /** Who is invited to one of the user's own folders, or in it. */
  participants(folderId: string): Shares;
  /** What the user may do with a flow, a move or a folder. Null if the device does not have it. */
  access(entityType: 'flow' | 'move' | 'folder', id: string): Readable<Access | null>;

  invite(invitation: Invitation): Promise<QueuedShareOp>;
  accept(shareId: string): Promise<QueuedShareOp>;
  setRole(shareId: string, role: ShareRole): Promise<QueuedShareOp>;
  /** The owner removes a participant. A participant declines, or leaves. */
  remove(shareId: string): Promise<QueuedShareOp>;

  /**
   * Copies a flow into the user's own library, or into a folder, which may be a shared one. The
   * moves that cannot be named from there are copied with it, once for each version.
   */
  copyFlow(flowId: string, folderId?: string): Promise<Item<Flow>>;
}
