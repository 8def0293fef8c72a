import { entitlementType } from './entitlements/entitlement.js';
import { flowType } from './library/flow.js';
import { folderType } from './library/folder.js';
import { moveType } from './library/move.js';
import { settingsType } from './library/settings.js';
import { mediaType } from './media/media.js';
import { noticeType } from './notices/notice.js';
import { notificationPreferencesType } from './notifications/preferences.js';
import { gameplanType } from './practice/gameplan.js';
import { plannedSessionType } from './practice/planned-session.js';
import { practiceSessionType } from './practice/practice-session.js';
import { reminderStateType } from './practice/reminder-state.js';
import { folderShareType } from './sharing/folders/folder-share.js';
import { blockedSenderType } from './sharing/inbox/blocked-sender.js';
import { inboxItemType } from './sharing/inbox/inbox-item.js';
import { sentFlowType } from './sharing/inbox/sent-flow.js';
import { shareLinkType } from './sharing/links/share-link.js';
import { conflictType } from './sync/conflict-type.js';
import { createRegistry, type Registry } from './sync/entity-type.js';

/** Every entity type that syncs. */
export const REGISTRY: Registry = createRegistry([
  moveType,
  flowType,
  folderType,
  mediaType,
  settingsType,
  entitlementType,
  conflictType,
  folderShareType,
  shareLinkType,
  inboxItemType,
  sentFlowType,
  blockedSenderType,
  practiceSessionType,
  plannedSessionType,
  gameplanType,
  reminderStateType,
  notificationPreferencesType,
  noticeType,
]);
