import { Inject, Injectable } from '@nestjs/common';
import { settingsType } from '../../domain/library/settings.js';
import { entitlementType } from '../../domain/entitlements/entitlement.js';
import type { Locale } from '../../domain/messages/locales.js';
import type { SentNotification } from '../../domain/notifications/delivery-rules.js';
import { localShare } from '../../domain/notifications/local-share.js';
import { Outlook } from '../../domain/notifications/outlook.js';
import { badgeAt } from '../../domain/notifications/indicators.js';
import {
  notificationPreferencesType,
  type NotificationPreferences,
} from '../../domain/notifications/preferences.js';
import { INBOX_ITEM, outlookOf, stillHolds } from '../../domain/notifications/push-occasions.js';
import { isBlocked } from '../../domain/sharing/inbox/senders.js';
import type { DueNotification } from '../../infra/apns/notification-outbox.js';
import { Clock } from '../../infra/clock.js';
import { describeError, type Logger } from '../../infra/logger.js';
import { HeadStore } from '../../projections/state/head-store.js';
import { UserLocales } from '../http/user-locales.js';
import { NotificationStates } from '../notifications/notification-states.js';
import { LOGGER } from '../platform/tokens.js';
import { Settings } from '../settings/settings.js';

export interface UserFacts {
  readonly preferences: NotificationPreferences;
  readonly timeZone: unknown;
  /** Whether what the notification says is still true. */
  readonly holds: boolean;
}

/** What the app on the user's devices works out too, in a zone that is chosen later. */
export interface Appearance {
  readonly locale: Locale;
  badge(timeZone: string): number | undefined;
  reminders(timeZone: string): SentNotification[];
}

/** What an alert needs to know of its user. */
@Injectable()
export class AlertFacts {
  constructor(
    private readonly heads: HeadStore,
    private readonly locales: UserLocales,
    private readonly settings: Settings,
    private readonly clock: Clock,
    private readonly states: NotificationStates,
    @Inject(LOGGER) private readonly logger: Logger,
  ) {}

  /** Read at the head, so that a pause or a payment counts at once. */
  of(due: DueNotification): Promise<UserFacts> {
    const { userId, context } = due;
    const now = this.clock.now();
    return this.heads.read(userId, (state) => {
      const live = [
        { entityType: notificationPreferencesType.name, id: userId },
        { entityType: entitlementType.name, id: userId },
        ...(context.importId ? [{ entityType: INBOX_ITEM, id: context.importId }] : []),
      ].flatMap(({ entityType, id }) => {
        const data = state.entity({ entityType, entityId: id })?.data;
        if (entityType === INBOX_ITEM && data && isBlocked(state, data.senderKey as string))
          return [];
        return data ? { entityType, id, data } : [];
      });
      const outlook = outlookOf(live, this.settings.productValues, now);
      return {
        preferences: outlook.state.preferences,
        timeZone: state.entity({ entityType: settingsType.name, entityId: userId })?.data?.timeZone,
        holds: stillHolds(due, outlook),
      };
    });
  }

  async appearance(userId: string): Promise<Appearance> {
    const [locale, state] = await Promise.all([
      this.locales.of(userId),
      // A read model that is behind must not hold the alert up.
      this.states.of(userId).catch((error: unknown) => {
        this.logger.warn({ userId, ...describeError(error) }, 'push has no badge');
        return undefined;
      }),
    ]);
    const [values, now] = [this.settings.productValues, this.clock.now()];
    return {
      locale,
      badge: (timeZone) => state && badgeAt(new Outlook(state, values, timeZone, now), now),
      reminders: (timeZone) => (state ? localShare(state, values, timeZone, now) : []),
    };
  }
}
