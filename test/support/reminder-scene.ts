import { formatMessage } from '../../domain/messages/format.js';
import { notificationState } from '../../domain/notifications/notification-state.js';
import { planNotifications } from '../../domain/notifications/plan.js';
import { readReceipt } from '../../domain/notifications/receipt.js';
import { pathKey } from '../../domain/practice/totals.js';
import { DEFAULT_PRODUCT_VALUES } from '../../domain/product-values.js';
import { instantAt } from '../../domain/time/zone.js';

export const FLOW = 'f0000000-0000-4000-8000-000000000000';

/** One user's data and one device, which shows whatever was planned as time passes. */
export class ReminderScene {
  now: number;
  permission: 'unknown' | 'granted' | 'denied' = 'granted';
  preferences = {};
  reminders = { snoozes: {} };
  entitlement = {};
  lastPracticeDay: string | null = null;
  readonly lastPracticed = new Map<string, string>();
  readonly deletedFlows = new Set<string>();
  entities = [];
  readonly shown = [];

  constructor(
    start = '2026-06-10T12:00',
    public timeZone = 'America/New_York',
  ) {
    this.now = this.time(start);
  }

  time(local: string) {
    return instantAt(local.slice(0, 10), local.slice(11), this.timeZone);
  }

  iso(local: string) {
    return new Date(this.time(local)).toISOString();
  }

  add(entityType: string, data: object) {
    const id = `00000000-0000-4000-8000-${String(this.entities.length).padStart(12, '0')}`;
    this.entities.push({ entityType, id, data });
    return { id, data };
  }

  /** One path. Never practised, it is due on every day. */
  gameplan({ lastDay = undefined, everyDays = 3, ...fields } = {}) {
    const path = [`n${this.entities.length}`];
    if (lastDay) this.lastPracticed.set(pathKey(FLOW, path), lastDay);
    const items = [{ flowId: FLOW, path, everyDays }];
    return this.add('gameplan', { name: 'Southpaws', items, ...fields });
  }

  session(local: string, fields = {}) {
    const at = this.iso(local);
    return this.add('plannedSession', { name: 'Pads', flowId: FLOW, at, ...fields });
  }

  get state() {
    const singles = Object.entries({
      notificationPreferences: this.preferences,
      reminderState: this.reminders,
      entitlement: this.entitlement,
    }).map(([entityType, data]) => ({ entityType, id: '', data }));
    const { lastPracticed, lastPracticeDay, deletedFlows } = this;
    const credits = { creditFlows: [FLOW], unsentCredits: 0 };
    const practice = { lastPracticed, lastPracticeDay, deletedFlows, ...credits };
    return notificationState([...singles, ...this.entities], practice);
  }

  plan(say = formatMessage) {
    const { timeZone, permission, now } = this;
    const sent = this.shown.map(({ receipt }) => readReceipt(receipt));
    const values = DEFAULT_PRODUCT_VALUES;
    return planNotifications(this.state, { timeZone, permission, sent, now, say, values });
  }

  passTo(time: string | number, plan = this.plan()) {
    this.now = typeof time === 'string' ? this.time(time) : time;
    this.shown.push(...plan.notifications.filter(({ at }) => Date.parse(at) <= this.now));
  }

  /** The local times of the planned notifications that have a part of this type. */
  times(type?: string) {
    return this.plan()
      .notifications.filter(({ parts }) => parts.some((part) => !type || part.type === type))
      .map(({ localTime }) => localTime);
  }

  reasons(type: string) {
    const found = this.plan().suppressed.filter((one) => one.type === type);
    return [...new Set(found.map(({ reason }) => reason))];
  }
}
