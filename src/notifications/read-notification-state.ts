import {
  flowsNamed,
  notificationState,
  STATE_TYPES,
  type NotificationState,
} from '../../domain/notifications/notification-state.js';
import { streakOfRuns } from '../../domain/practice/streak.js';
import type { Day } from '../../domain/time/calendar.js';
import type { Database } from '../../infra/postgres/database.js';
import { historyProjection } from '../../projections/history/history-projection.js';
import { maintenanceFacts, streakRuns } from '../../projections/history/practice-facts.js';
import { deletedAmong, liveEntities } from '../../projections/state/live-entities.js';
import { stateProjection } from '../../projections/state/state-projection.js';
import type { ReadBarrier } from '../platform/read-barrier.js';

/** Waits for the read models to reach the user's head, and refuses if they stay behind. */
export async function awaitNotificationState(barrier: ReadBarrier, userId: string): Promise<void> {
  await Promise.all([
    barrier.require(stateProjection, userId),
    barrier.require(historyProjection, userId),
  ]);
}

export async function readNotificationState(
  database: Database,
  userId: string,
  today: Day,
): Promise<NotificationState> {
  const [entities, { lastPracticed }, runs] = await Promise.all([
    liveEntities(database, userId, STATE_TYPES),
    maintenanceFacts(database, userId),
    streakRuns(database, userId),
  ]);
  return notificationState(entities, {
    lastPracticed,
    lastPracticeDay: streakOfRuns(runs, today).lastDay,
    deletedFlows: await deletedAmong(database, userId, 'flow', flowsNamed(entities)),
  });
}
