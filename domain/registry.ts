import { entitlementType } from './entitlements/entitlement.js';
import { flowType } from './library/flow.js';
import { folderType } from './library/folder.js';
import { moveType } from './library/move.js';
import { settingsType } from './library/settings.js';
import { notificationPreferencesType } from './notifications/preferences.js';
import { gameplanType } from './practice/gameplan.js';
import { plannedSessionType } from './practice/planned-session.js';
import { practiceSessionType } from './practice/practice-session.js';
import { reminderStateType } from './practice/reminder-state.js';
import { folderShareType } from './sharing/folders/folder-share.js';
import { conflictType } from './sync/conflict-type.js';
import { createRegistry, type Registry } from './sync/entity-type.js';

/** Every entity type that syncs. */
export const REGISTRY: Registry = createRegistry([
  moveType,
  flowType,
  folderType,
  settingsType,
  entitlementType,
  conflictType,
  folderShareType,
  practiceSessionType,
  plannedSessionType,
  gameplanType,
  reminderStateType,
  notificationPreferencesType,
]);
