import type { EntitlementSnapshot } from '../../../domain/entitlements/entitlement-snapshot.js';
import type { NotificationEvent } from '../../../domain/notifications/event-log.js';
import { DAY_MS } from '../../../domain/time/calendar.js';
import type { Workspace } from '../account/workspace.js';
import { history } from '../notifications/device-records.js';
import { localSnapshot } from '../plan/local-gate.js';
import { storageUse } from '../screens/storage.js';
import type { Transaction } from '../store/local-database.js';
import { Records } from '../store/records.js';
import type { Happening } from './outbox.js';

interface Surveyed {
  readonly planState: EntitlementSnapshot['planState'];
  readonly dailyAt: number;
  /** What has been reported of the notification log as it now stands. */
  readonly reported: readonly string[];
}

/** The worst that the sync's status has shown since it was last reported. */
export interface Health {
  queueLength: number;
  retries: number;
}

const surveyed = new Records<Surveyed>('telemetrySurvey');

/** What is new in the plan and the notification log, and once a day the device's health. */
export async function survey(
  tx: Transaction,
  workspace: Workspace,
  since: number,
  health: Health,
): Promise<Happening[]> {
  const { userId, clock, counts } = workspace;
  const at = clock.now();
  const before = await surveyed.get(tx, userId, '');
  const snapshot = await localSnapshot(tx, workspace);
  const { planState, savedFlowCap, savedFlows } = snapshot;
  const previousPlan = before?.planState ?? planState;
  const isDue = before === undefined || Math.abs(at - before.dailyAt) >= DAY_MS;
  const found: Happening[] = [];
  const add = (name: string, fields: object): number => found.push({ name, fields, at });

  if (isDue || planState !== previousPlan) add('entitlement_snapshot_loaded', planFields(snapshot));
  if (planState === 'trial' && previousPlan !== 'trial') add('trial_started', {});
  if (planState === 'free' && previousPlan !== 'free') {
    const hasOverCapFlows = savedFlows > (savedFlowCap ?? Infinity);
    add('downgrade_detected', { previousPlan, newPlan: planState, hasOverCapFlows });
  }
  if (isDue) {
    const { cacheBytes, catalogBytes, queueBytes } = await storageUse(tx, workspace);
    add('storage_snapshot', { bytes: cacheBytes + catalogBytes + queueBytes });
    add('sync_health', { ...health, permanentFailures: counts.setAside });
    health.queueLength = health.retries = 0;
  }

  const { log } = await history.get(tx, userId);
  const outcomes = log.flatMap(outcomesOf).filter((it) => it.at >= since && it.at <= at);
  const known = new Set(before?.reported);
  found.push(...outcomes.filter(({ key }) => !known.has(key)));
  const reported = outcomes.map(({ key }) => key);
  const dailyAt = isDue ? at : before.dailyAt;
  if (found.length > 0 || planState !== previousPlan) {
    await surveyed.put(tx, userId, '', { planState, dailyAt, reported });
  }
  return found;
}

function planFields(snapshot: EntitlementSnapshot): object {
  const { planState, practiceCredits, savedFlowCap, inboxCap, shareLinkCap } = snapshot;
  const caps = { savedFlows: savedFlowCap, inbox: inboxCap, shareLinks: shareLinkCap };
  const mediaBytes = snapshot.mediaCapBytes;
  return { planState, creditsRemaining: practiceCredits, caps: { ...caps, mediaBytes } };
}

function outcomesOf(event: NotificationEvent): (Happening & { key: string })[] {
  const { id, typeId, channel, scheduledFor, suppressedReason, context } = event;
  const { sentAt: sent, openedAt: opened, actedAt: acted } = event;
  const times = { suppressed: suppressedReason && scheduledFor, sent, opened, acted };
  return Object.entries(times).flatMap(([outcome, time]) => {
    if (time === null) return [];
    const fields = { ...context, typeId, channel, outcome, scheduledFor, suppressedReason };
    return { key: `${id} ${outcome}`, name: 'notification_logged', fields, at: Date.parse(time) };
  });
}
