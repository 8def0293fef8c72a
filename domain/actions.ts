import { acknowledgeNotice } from './notices/acknowledge-notice.js';
import { shareAction } from './sharing/folders/decide-share-op.js';
import { attachMedia, deleteMedia, recoverMedia } from './media/attach-media.js';
import { appendLog } from './practice/append-log.js';
import { recoverSession } from './practice/recover-session.js';
import { blockAction } from './sharing/inbox/decide-block.js';
import { inboxAction } from './sharing/inbox/decide-inbox-op.js';
import { linkAction, recoverLink } from './sharing/links/decide-link-op.js';
import type { Action } from './sync/action.js';

/** The rule of every op type that an entity type lists under `actions`. */
export const ACTIONS: readonly Action[] = [
  shareAction,
  linkAction,
  recoverLink,
  inboxAction,
  blockAction,
  appendLog,
  recoverSession,
  attachMedia,
  deleteMedia,
  recoverMedia,
  acknowledgeNotice,
];
