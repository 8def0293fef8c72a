import { notificationMessages as messages } from '../../../domain/messages/en/notifications.js';
import { ignoredCategories, missedCount } from '../../../domain/notifications/event-log.js';
import type { Client } from '../api/client.js';
import { oncePerClient } from '../context-of.js';
import type { Context } from '../screens/context.js';
import type { Advice, NotificationOptions, NotificationPlan, Notifications } from './api.js';
import { createChoices } from './choices.js';
import { history } from './device-records.js';
import { createPermission } from './permission.js';
import { PLAN_TOPICS, Planner } from './planner.js';
import { PushToken } from './push-token.js';
import { Rescheduler } from './rescheduler.js';
import { Responses } from './responses.js';

export type * from './api.js';

const NO_ADVICE: Advice = { missed: null, switchOff: [] };

/** Call it at launch, so that the server hears of the push token after each login. */
export const createNotifications: (client: Client, options?: NotificationOptions) => Notifications =
  oncePerClient((context: Context, client: Client, options: NotificationOptions = {}) => {
    const planner = new Planner(context, options, client.language);
    const rescheduler = new Rescheduler(planner);
    const { register, drop } = new PushToken(planner);
    const responses = new Responses(planner);
    const choices = createChoices(planner, client);
    const plan = (): Promise<NotificationPlan> =>
      context.read((sql, workspace) => planner.plan(sql, workspace, planner.now()));

    const advice = async (): Promise<Advice> => {
      const { categoryEnabled } = await choices.preferences.get();
      return context.read(async (sql, workspace) => {
        if (workspace === undefined) return NO_ADVICE;
        const now = planner.now();
        const { log, dismissedAt } = await history.get(sql, workspace.userId);
        const count = missedCount(log, dismissedAt, now);
        return {
          missed: count === 0 ? null : { count, text: planner.say(messages.missed({ count })) },
          switchOff: ignoredCategories(log, dismissedAt, now)
            .filter((category) => categoryEnabled[category])
            .map((category) => ({ category, text: planner.say(messages.suggestOff()) })),
        };
      });
    };

    return {
      ...choices,
      // The sync that follows tells the server, which sends no alerts to a device that is denied.
      permission: createPermission(planner, () => context.engine.owe()),
      push: { register, drop, receive: responses.receive },
      plan: { get: plan, watch: () => context.watch([...PLAN_TOPICS, history.topic], plan) },
      reschedule: async (scheduler) => void (await rescheduler.reschedule(scheduler)),
      follow: (scheduler, onError) => rescheduler.follow(scheduler, onError),
      open: responses.open,
      acted: responses.acted,
      advice: {
        get: advice,
        watch: () => context.watch([history.topic, 'notificationPreferences'], advice),
        dismiss: () => responses.changeHistory((_, __, now) => ({ dismissedAt: now })),
      },
      log: context.readable(
        [history.topic],
        [],
        async (sql, workspace) => (await planner.history(sql, workspace, planner.now())).log,
      ),
    };
  });
