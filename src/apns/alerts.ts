import { say } from '../../domain/messages/locales.js';
import { CATALOGUE, PLAN_DAYS } from '../../domain/notifications/catalogue.js';
import { decideDelivery } from '../../domain/notifications/decide-delivery.js';
import { notificationText } from '../../domain/notifications/notification-text.js';
import type { SuppressedReason } from '../../domain/notifications/notification-types.js';
import { DAY_MS } from '../../domain/time/calendar.js';
import { firstZone } from '../../domain/time/zone.js';
import * as outbox from '../../infra/apns/notification-outbox.js';
import type { Push } from '../../infra/apns/push-gateway.js';
import { devicesOf, type PushDevice } from '../../infra/apns/token-store.js';
import type { Clock } from '../../infra/clock.js';
import type { Database } from '../../infra/postgres/database.js';
import type { AlertFacts, Appearance, UserFacts } from './alert-facts.js';
import type { Courier } from './courier.js';
import { APNS_TIMING, retryTime } from './apns-timing.js';

/** The caps on what is pushed are daily, and a day can be longer than 24 hours. */
const CAP_WINDOW_MS = 2 * DAY_MS;

interface Cleared {
  /** The planner's id for it. */
  readonly id: string;
  readonly summary: boolean;
  readonly to: readonly PushDevice[];
  readonly timeZone: string;
}

/** Decides and sends one notification. A retry is decided afresh, on the user's state by then. */
export class Alerts {
  constructor(
    private readonly database: Database,
    private readonly facts: AlertFacts,
    private readonly courier: Courier,
    private readonly clock: Clock,
    private readonly isStale: (time: number) => boolean,
  ) {}

  async attempt(due: outbox.DueNotification): Promise<void> {
    const { database } = this;
    if (this.isStale(due.dueAt.getTime()) || due.attempts > APNS_TIMING.attempts) {
      return outbox.recordAttempt(database, due.id, { failure: 'Expired' });
    }
    const facts = await this.facts.of(due);
    if (!facts.holds) return outbox.suppress(database, due.id, 'already_handled');
    const appearance = await this.facts.appearance(due.userId);
    const cleared = await this.decide(due, facts, appearance);
    if (cleared !== undefined) await this.send(due, cleared, appearance);
  }

  private decide(
    due: outbox.DueNotification,
    facts: UserFacts,
    appearance: Appearance,
  ): Promise<Cleared | undefined> {
    return this.database.transaction(async (sql) => {
      const pushed = await outbox.lockCounted(sql, due, this.clock.now() - CAP_WINDOW_MS);
      const now = this.clock.now();
      const devices = await devicesOf(sql, due.userId, now);
      // As for local reminders, quiet hours follow the phone on a journey.
      const timeZone = firstZone(...devices.map((device) => device.timeZone), facts.timeZone);
      const reminders = appearance.reminders(timeZone).filter(({ id }) => id !== due.occasion);
      const sent = [...pushed, ...reminders];
      const delivery = decideDelivery(
        { id: due.occasion, type: due.type, summary: due.summary },
        { preferences: facts.preferences, timeZone, sent, now },
      );
      const to = recipients(due, devices, now);
      if (delivery.action === 'hold') await outbox.hold(sql, due.id, delivery);
      else if (delivery.action === 'suppress') await outbox.suppress(sql, due.id, delivery.reason);
      else if (typeof to === 'string') await outbox.suppress(sql, due.id, to);
      else {
        await outbox.count(sql, due.id, { id: delivery.id, type: due.type, at: now });
        if (delivery.summary) await outbox.foldIntoSummary(sql, due);
        return { ...delivery, to, timeZone };
      }
      return undefined;
    });
  }

  private async send(
    due: outbox.DueNotification,
    cleared: Cleared,
    appearance: Appearance,
  ): Promise<void> {
    const at = this.clock.now();
    const push = alertPush(due, cleared, appearance, at);
    const results = await Promise.all(
      cleared.to.map(async (device) => ({ device, ...(await this.courier.send(device, push)) })),
    );
    const reached = results.find((result) => result.kind === 'sent');
    const again = results.filter((result) => result.kind === 'retry');
    const wait = Math.max(...again.map(({ afterMs }) => afterMs));
    const retryAt = again.length > 0 ? retryTime(this.clock.now(), due.attempts, wait) : undefined;
    const sessionIds = again.map(({ device }) => device.sessionId);
    await outbox.recordAttempt(this.database, due.id, {
      sent: reached && { at, appVersion: reached.device.appVersion },
      failure: results.find((result) => result.kind !== 'sent')?.reason,
      retry: retryAt === undefined ? undefined : { at: retryAt, sessionIds },
    });
  }
}

/** The devices to alert, or why there are none. */
function recipients(
  { type, oplogId, summary, fromDeviceId, sessionsLeft }: outbox.DueNotification,
  devices: readonly PushDevice[],
  now: number,
): readonly PushDevice[] | SuppressedReason {
  const left = devices.filter(({ sessionId }) => sessionsLeft?.includes(sessionId) ?? true);
  if (left.length === 0) return 'missing_data';
  const allowed = left.filter(({ permission }) => permission !== 'denied');
  if (allowed.length === 0) return 'system_denied';
  // A device schedules a local notification by itself once it has the cause, if it has been in use
  // since its plan began to reach this far.
  const planned = ({ pulledTo, seenAt }: PushDevice): boolean =>
    pulledTo >= oplogId && seenAt !== null && seenAt.getTime() >= now - PLAN_DAYS * DAY_MS;
  const unaware = allowed.filter((device) =>
    CATALOGUE[type].channel === 'local'
      ? !planned(device)
      : summary || device.deviceId !== fromDeviceId,
  );
  return unaware.length === 0 ? 'already_handled' : unaware;
}

/** It holds fixed sentences and ids, and nothing that anyone wrote. */
function alertPush(
  { id, type, context }: outbox.DueNotification,
  cleared: Cleared,
  appearance: Appearance,
  now: number,
): Push {
  const { summary, timeZone } = cleared;
  const [locale, badge] = [appearance.locale, appearance.badge(timeZone)];
  const { title, body } = notificationText(type, { summary });
  const { category, link } = CATALOGUE[type];
  const alert = { title: say(title, locale), body: say(body, locale) };
  return {
    type: 'alert',
    payload: {
      aps: {
        alert,
        ...(badge !== undefined && { badge }),
        sound: 'default',
        'thread-id': category,
      },
      type,
      link: link(summary ? {} : context),
      notificationId: id,
    },
    collapseId: cleared.id,
    expiresAt: now + APNS_TIMING.lifeMs,
  };
}
