import * as z from 'zod';
import type { JsonObject } from '../json/json-value.js';
import { fieldMessages } from '../messages/en/field.js';
import { carrying } from '../messages/field-problem.js';
import type { EntityType } from '../sync/entity-type.js';
import { WEEKDAYS, type Weekday } from '../time/calendar.js';
import { CATEGORIES, type Category, type NotificationType } from './notification-types.js';

export type NotificationPreferences = {
  readonly pausedAll: boolean;
  readonly categoryEnabled: Readonly<Record<Category, boolean>>;
  /** A type that is left out follows its default. */
  readonly typeEnabled: Readonly<Partial<Record<NotificationType, boolean>>>;
  readonly schedule: {
    readonly dailyReminderTime: string;
    /** Equal times mean no quiet hours. */
    readonly quietHours: { readonly start: string; readonly end: string };
    readonly trainingDays: Weekday[];
    readonly maxNotifsPerDay: number;
  };
};

/** Any part of the preferences, at any depth. */
export type PreferenceChanges = {
  readonly pausedAll?: boolean;
  readonly categoryEnabled?: Partial<NotificationPreferences['categoryEnabled']>;
  readonly typeEnabled?: NotificationPreferences['typeEnabled'];
  readonly schedule?: Partial<Omit<NotificationPreferences['schedule'], 'quietHours'>> & {
    readonly quietHours?: Partial<NotificationPreferences['schedule']['quietHours']>;
  };
};

export const DEFAULT_PREFERENCES: NotificationPreferences = {
  pausedAll: false,
  categoryEnabled: {
    maintenance: true,
    practice: true,
    mastery: true,
    inbox: true,
    billing: true,
    accountSecurity: true,
  },
  typeEnabled: {},
  schedule: {
    dailyReminderTime: '19:00',
    quietHours: { start: '22:00', end: '07:00' },
    trainingDays: [],
    maxNotifsPerDay: 2,
  },
};

const clockField = z.string().regex(/^([01]\d|2[0-3]):[0-5]\d$/, carrying(fieldMessages.timeOfDay));

export const notificationPreferencesType: EntityType = {
  name: 'notificationPreferences',
  group: 'account',
  schema: z.looseObject({
    pausedAll: z.boolean(),
    categoryEnabled: z.looseObject(
      Object.fromEntries(CATEGORIES.map((category) => [category, z.boolean().optional()])),
    ),
    typeEnabled: z.looseObject({}).catchall(z.boolean()),
    schedule: z.looseObject({
      dailyReminderTime: clockField.optional(),
      quietHours: z
        .looseObject({ start: clockField.optional(), end: clockField.optional() })
        .optional(),
      trainingDays: z.array(z.enum(WEEKDAYS)).max(WEEKDAYS.length).optional(),
      maxNotifsPerDay: z.number().int().min(2).max(4).optional(),
    }),
  }),
  defaults: DEFAULT_PREFERENCES,
  analytics: (data) => {
    const { pausedAll, categoryEnabled, schedule } = readPreferences(data);
    const categories = Object.fromEntries(CATEGORIES.map((name) => [name, categoryEnabled[name]]));
    return { fields: { pausedAll, ...categories, maxNotifsPerDay: schedule.maxNotifsPerDay } };
  },
};

export function changePreferences(
  base: NotificationPreferences,
  changes: PreferenceChanges,
): NotificationPreferences {
  const { schedule } = changes;
  return over(base, {
    ...changes,
    categoryEnabled: over(base.categoryEnabled, changes.categoryEnabled),
    typeEnabled: over(base.typeEnabled, changes.typeEnabled),
    schedule: over(base.schedule, {
      ...schedule,
      quietHours: over(base.schedule.quietHours, schedule?.quietHours),
    }),
  });
}

/** The stored entity, or none, with a default for whatever it leaves out. */
export function readPreferences(data: JsonObject | null | undefined): NotificationPreferences {
  return changePreferences(DEFAULT_PREFERENCES, data ?? {});
}

function over<T extends object>(base: T, changes: Partial<T> = {}): T {
  const given = Object.entries(changes).filter(([, value]) => value !== undefined);
  return { ...base, ...Object.fromEntries(given) };
}
