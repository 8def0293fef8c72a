import type { Entitlement } from '../entitlements/entitlement.js';
import type { JsonObject } from '../json/json-value.js';
import type { Gameplan } from '../practice/gameplan.js';
import type { MaintenanceFacts } from '../practice/maintenance.js';
import type { PlannedSession } from '../practice/planned-session.js';
import type { ReminderState } from '../practice/reminder-state.js';
import type { Day } from '../time/calendar.js';
import { readPreferences, type NotificationPreferences } from './preferences.js';

/** The entity types that are read whole. Flows and practice history come summed up. */
export const STATE_TYPES = [
  'notificationPreferences',
  'reminderState',
  'entitlement',
  'gameplan',
  'plannedSession',
  'inboxItem',
] as const;

export interface LiveEntity {
  readonly entityType: string;
  readonly id: string;
  readonly data: JsonObject;
}

export interface PracticeFacts {
  readonly lastPracticed: MaintenanceFacts['lastPracticed'];
  readonly lastPracticeDay: Day | null;
  readonly deletedFlows: ReadonlySet<string>;
  /** The flows that the Free plan can practise: the user's own oldest. */
  readonly creditFlows: readonly string[];
  /** Used by sessions that the entitlement does not count yet. */
  readonly unsentCredits: number;
}

/** All of a user's data that a plan follows from. */
export interface NotificationState extends PracticeFacts {
  readonly preferences: NotificationPreferences;
  readonly reminders: ReminderState;
  readonly entitlement: Entitlement;
  readonly gameplans: MaintenanceFacts['gameplans'];
  readonly plannedSessions: readonly { readonly id: string; readonly data: PlannedSession }[];
  readonly unreadInbox: number;
}

export function notificationState(
  entities: readonly LiveEntity[],
  practice: PracticeFacts,
): NotificationState {
  const all = <T = JsonObject>(type: (typeof STATE_TYPES)[number]): { id: string; data: T }[] =>
    entities.flatMap(({ entityType, id, data }) =>
      entityType === type ? { id, data: data as T } : [],
    );
  return {
    ...practice,
    preferences: readPreferences(all('notificationPreferences')[0]?.data),
    reminders: all<ReminderState>('reminderState')[0]?.data ?? { snoozes: {} },
    entitlement: all<Entitlement>('entitlement')[0]?.data ?? {},
    gameplans: all<Gameplan>('gameplan'),
    plannedSessions: all<PlannedSession>('plannedSession'),
    unreadInbox: all('inboxItem').filter(({ data }) => isUnread(data)).length,
  };
}

export const isUnread = (inboxItem: JsonObject | null): boolean =>
  inboxItem !== null && !inboxItem.readAt;

/** The flows whose deletion would change the plan. */
export function flowsNamed(entities: readonly LiveEntity[]): string[] {
  const items = entities.flatMap(({ entityType, data }): { flowId: string }[] => {
    if (entityType === 'gameplan') return (data as Gameplan).items;
    return entityType === 'plannedSession' ? [data as PlannedSession] : [];
  });
  return [...new Set(items.map(({ flowId }) => flowId))];
}
