import { isJsonObject } from '../../../domain/json/json-value.js';
import { fieldMessages } from '../../../domain/messages/en/field.js';
import { notificationMessages as messages } from '../../../domain/messages/en/notifications.js';
import { afterQuietHours } from '../../../domain/notifications/delivery-rules.js';
import { LocalClock } from '../../../domain/notifications/local-clock.js';
import { notificationText } from '../../../domain/notifications/notification-text.js';
import {
  NOTIFICATION_TYPES,
  originalId,
} from '../../../domain/notifications/notification-types.js';
import {
  changePreferences,
  DEFAULT_PREFERENCES,
  readPreferences,
} from '../../../domain/notifications/preferences.js';
import { typeOfId } from '../../../domain/notifications/receipt.js';
import {
  SNOOZABLE_CATEGORIES,
  snoozeEnd,
  SNOOZES,
  withSnoozes,
} from '../../../domain/notifications/snooze.js';
import type { ReminderState } from '../../../domain/practice/reminder-state.js';
import { formatTime } from '../../../domain/sync/field-schemas.js';
import type { Client } from '../api/client.js';
import { fail } from '../client-error.js';
import { readEntity } from '../store/local-view.js';
import { Turns } from '../turns.js';
import type { NotificationPreferences, Notifications } from './api.js';
import type { Planner } from './planner.js';
import { partIds } from './responses.js';

type Choices = Pick<
  Notifications,
  'preferences' | 'snooze' | 'maintenanceOpened' | 'acknowledgeOverload'
>;

const TYPE = 'notificationPreferences';

const SHAPE = {
  ...DEFAULT_PREFERENCES,
  typeEnabled: Object.fromEntries(NOTIFICATION_TYPES.map((type) => [type, true])),
};

/** What the user decides about reminders. All of it syncs to their other devices. */
export function createChoices(planner: Planner, client: Client): Choices {
  const { context, say } = planner;
  const turns = new Turns();
  const reminders = client.singleton<ReminderState>('reminderState');
  const preferences = context.readable([TYPE], DEFAULT_PREFERENCES, async (sql, workspace) => {
    const ref = { entityType: TYPE, entityId: workspace.userId };
    return readPreferences((await readEntity(sql, workspace, ref)).data);
  });
  const stamp = async (field: string): Promise<void> => {
    await reminders.save({ [field]: formatTime(planner.now()) });
  };

  return {
    preferences: {
      ...preferences,
      save: (changes) =>
        turns.take(async () => {
          checkShape(changes, SHAPE, '');
          const before = await preferences.get();
          const after = changePreferences(before, changes);
          await client.singleton<NotificationPreferences>(TYPE).save(after);
          const raised = after.schedule.maxNotifsPerDay > before.schedule.maxNotifsPerDay;
          return raised ? { note: say(messages.moreReminders()) } : {};
        }),
      async preview() {
        const chosen = await preferences.get();
        const clock = new LocalClock('UTC');
        const at = afterQuietHours(
          clock.instant(0, chosen.schedule.dailyReminderTime),
          chosen,
          clock,
        );
        const { title, body } = notificationText('N-MAINT-DUE-TODAY', { count: 3 });
        return { title: say(title), body: say(body), time: clock.timeOf(at) };
      },
    },
    snooze: (target, length) =>
      turns.take(async () => {
        if (!SNOOZES.includes(length)) {
          fail(
            'INVALID_OPTION',
            fieldMessages.oneOf({ path: 'length', words: SNOOZES.join(', ') }),
            'length',
          );
        }
        const { userId } = await context.workspace();
        const keys = await context.read((sql) => partIds(sql, userId, String(target)));
        const isCategory = SNOOZABLE_CATEGORIES.some((category) => category === target);
        if (!isCategory && !keys.every(typeOfId)) {
          const message = messages.badSnoozeTarget({
            words: SNOOZABLE_CATEGORIES.join(', '),
          });
          fail('INVALID_OPTION', message, 'target');
        }
        const now = planner.now();
        const clock = new LocalClock(planner.timeZone());
        const until = snoozeEnd(length, await preferences.get(), clock, now);
        const { data } = await reminders.get();
        await reminders.save(withSnoozes(data, keys.map(originalId), until, now));
        return formatTime(until);
      }),
    maintenanceOpened: () => stamp('maintenanceOpenedAt'),
    acknowledgeOverload: () => stamp('overloadAcknowledgedAt'),
  };
}

/** The entity keeps fields that it does not know, so a misspelt one would be saved and do nothing. */
function checkShape(given: unknown, shape: unknown, path: string): void {
  if (given === undefined || !isJsonObject(shape)) return;
  if (!isJsonObject(given))
    fail('INVALID_OP', fieldMessages.object({ path: path || 'changes' }), path);
  for (const [name, value] of Object.entries(given)) {
    const inner = path === '' ? name : `${path}.${name}`;
    if (!Object.keys(shape).includes(name)) {
      const words = Object.keys(shape).join(', ');
      fail('INVALID_OP', messages.unknownField({ path: inner, words }), inner);
    }
    checkShape(value, shape[name], inner);
  }
}
