import { shareAction } from './sharing/folders/decide-share-op.js';
import { appendLog } from './practice/append-log.js';
import { recoverSession } from './practice/recover-session.js';
import type { Action } from './sync/action.js';

/** The rule of every op type that an entity type lists under `actions`. */
export const ACTIONS: readonly Action[] = [shareAction, appendLog, recoverSession];
