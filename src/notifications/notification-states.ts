import { Injectable } from '@nestjs/common';
import type { JsonObject } from '../../domain/json/json-value.js';
import {
  flowsNamed,
  notificationState,
  type NotificationState,
} from '../../domain/notifications/notification-state.js';
import { sessionWindow } from '../../domain/notifications/triggers.js';
import { streakOfRuns } from '../../domain/practice/streak.js';
import { DAY_MS, utcDay } from '../../domain/time/calendar.js';
import { Clock } from '../../infra/clock.js';
import { Database } from '../../infra/postgres/database.js';
import { historyProjection } from '../../projections/history/history-projection.js';
import {
  maintenanceFacts,
  streakRuns,
  unreadImports,
} from '../../projections/history/practice-facts.js';
import { HeadStore } from '../../projections/state/head-store.js';
import { deletedAmong, liveBetween, liveEntities } from '../../projections/state/live-entities.js';
import { stateProjection } from '../../projections/state/state-projection.js';
import { ReadBarrier } from '../platform/read-barrier.js';
import { Settings } from '../settings/settings.js';

const SINGLE_TYPES = ['notificationPreferences', 'reminderState', 'entitlement'];

/** Gathers what the server knows, for the planner that a client also runs. */
@Injectable()
export class NotificationStates {
  constructor(
    private readonly database: Database,
    private readonly barrier: ReadBarrier,
    private readonly heads: HeadStore,
    private readonly settings: Settings,
    private readonly clock: Clock,
  ) {}

  /** Waits for the read models to reach the user's head, and refuses if they stay behind. */
  of(userId: string): Promise<NotificationState> {
    return this.barrier.read(stateProjection, userId, () =>
      this.barrier.read(historyProjection, userId, () => this.read(userId)),
    );
  }

  private async read(userId: string): Promise<NotificationState> {
    const { database } = this;
    const now = this.clock.now();
    // The plan is made a moment after this.
    const window = { from: sessionWindow(now).from, to: sessionWindow(now + DAY_MS).to };
    const { freeFlowCap } = this.settings.productValues;
    const [singles, sessions, maintenance, runs, unreadInbox, creditFlows] = await Promise.all([
      liveEntities(database, userId, SINGLE_TYPES),
      liveBetween(database, userId, { entityType: 'plannedSession', field: 'at', ...window }),
      maintenanceFacts(database, userId),
      streakRuns(database, userId),
      unreadImports(database, userId),
      this.heads.read(userId, (state) => state.oldest('flow', freeFlowCap)),
    ]);
    const gameplans = maintenance.gameplans.map(({ id, data }) => ({
      entityType: 'gameplan',
      id,
      data: data as JsonObject,
    }));
    const entities = [...singles, ...sessions, ...gameplans];
    const state = notificationState(entities, {
      lastPracticed: maintenance.lastPracticed,
      lastPracticeDay: streakOfRuns(runs, utcDay(now)).lastDay,
      deletedFlows: await deletedAmong(database, userId, 'flow', flowsNamed(entities)),
      creditFlows,
      unsentCredits: 0,
    });
    return { ...state, unreadInbox };
  }
}
