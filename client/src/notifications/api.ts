import type { Destination } from '../../../domain/notifications/deep-link.js';
import type { NotificationEvent } from '../../../domain/notifications/event-log.js';
import type { Category } from '../../../domain/notifications/notification-types.js';
import type { SystemPermission } from '../../../domain/notifications/permission-prompt.js';
import type { NotificationPlan, PlannedNotification } from '../../../domain/notifications/plan.js';
import type {
  NotificationPreferences,
  PreferenceChanges,
} from '../../../domain/notifications/preferences.js';
import type { Snooze } from '../../../domain/notifications/snooze.js';
import type { Readable } from '../api/watchable.js';

export type { NotificationType } from '../../../domain/notifications/notification-types.js';
export type { Category, Destination, NotificationEvent, NotificationPlan, PlannedNotification };
export type { NotificationPreferences, PreferenceChanges, Snooze, SystemPermission };

export interface NotificationOptions {
  /** Asked at every replan. By default, the system's zone. */
  readonly timeZone?: () => string;
}

export interface ScheduleChanges {
  /** New or changed. Scheduling under an id replaces what is pending under it. */
  readonly schedule: readonly PlannedNotification[];
  readonly cancel: readonly string[];
  readonly badge: number;
}

/** Hands the changes to the system. If it throws, or the app dies, they are offered again. */
export type Scheduler = (changes: ScheduleChanges) => void | Promise<void>;

export interface Preferences extends Readable<NotificationPreferences> {
  /** Changes only what is named, at any depth. Show `note` if there is one. */
  save(changes: PreferenceChanges): Promise<{ note?: string }>;
  /** A maintenance reminder as these settings would give it. */
  preview(): Promise<{ title: string; body: string; time: string }>;
}

export interface PermissionPrompt {
  readonly title: string;
  readonly body: string;
  readonly enable: string;
  readonly later: string;
}

export interface Permission extends Readable<{ status: SystemPermission; notice?: string }> {
  /** Report what the system says, at each launch and return to the foreground. */
  set(status: SystemPermission): Promise<void>;
  /** The sheet to show now, or null. */
  prompt(screen?: { editingFlow?: boolean }): Promise<PermissionPrompt | null>;
  /** “Enable Reminders”. It calls `ask` only while the permission is unknown. Show `notice` once. */
  enable(ask: () => Promise<boolean>): Promise<{ status: SystemPermission; notice?: string }>;
  notNow(): Promise<void>;
}

export interface Push {
  /** False when the server could not be told yet. Each later sync and login tries again. */
  register(token: string, options?: { environment?: 'production' | 'sandbox' }): Promise<boolean>;
  drop(): Promise<boolean>;
  /** Takes a push's data, and syncs. The answer is what iOS wants from a background fetch. */
  receive(payload: unknown): Promise<'newData' | 'noData' | 'failed'>;
}

export interface Advice {
  /** One line for all that came up while the system's permission was off. */
  readonly missed: { readonly count: number; readonly text: string } | null;
  readonly switchOff: readonly { readonly category: Category; readonly text: string }[];
}

export interface Notifications {
  readonly preferences: Preferences;
  readonly permission: Permission;
  readonly push: Push;
  /** With the badge and the cards. Reading it schedules nothing. */
  readonly plan: Readable<NotificationPlan>;
  /** Replans once. Call it when the app comes to the foreground. */
  reschedule(scheduler: Scheduler): Promise<void>;
  /** Replans now, after every change and as time passes, until the answer is called. */
  follow(scheduler: Scheduler, onError: (error: unknown) => void): () => void;
  /** Takes `maintenance`, `practice`, `mastery` or a notification's id. Answers when it ends. */
  snooze(target: string, length: Snooze): Promise<string>;
  maintenanceOpened(): Promise<void>;
  acknowledgeOverload(): Promise<void>;
  /** Where a link leads. For a tap, pass the notification's `id`, or a push's `notificationId`. */
  open(link: string, id?: string): Promise<{ destination: Destination; notice?: string }>;
  /** The user did what this notification was about. */
  acted(id: string): Promise<void>;
  readonly advice: Readable<Advice> & { dismiss(): Promise<void> };
  readonly log: Readable<readonly NotificationEvent[]>;
}
