import type { Gameplan } from '../../../domain/practice/gameplan.js';
import { maintenanceOn, type MaintenanceFacts } from '../../../domain/practice/maintenance.js';
import type { PracticeSession } from '../../../domain/practice/practice-session.js';
import { streakOf } from '../../../domain/practice/streak.js';
import { lastPracticedDays, practiceTotals } from '../../../domain/practice/totals.js';
import type { Day } from '../../../domain/time/calendar.js';
import { localDay } from '../../../domain/time/zone.js';
import type { Workspace } from '../account/workspace.js';
import type { Readable } from '../api/watchable.js';
import type { Context } from '../screens/context.js';
import { watchingTime } from '../screens/entitlements.js';
import type { Sql } from '../store/local-database.js';
import { readEntities } from '../store/local-view.js';
import type { Practice } from './api.js';
import { deletedAmong, sessionList, type Reader } from './held-facts.js';
import { SESSION_TYPE } from './session-store.js';
import { readZone } from './user-zone.js';

interface Facts {
  readonly sessions: readonly PracticeSession[];
  readonly today: Day;
  readonly sql: Sql;
  readonly workspace: Workspace | undefined;
}

export function createProgress(
  context: Context,
): Pick<Practice, 'stats' | 'streak' | 'maintenance'> {
  const watch = watchingTime(context);
  const view = <T>(topics: string[], derive: (facts: Facts) => T | Promise<T>): Readable<T> => {
    // Each watcher has a list of its own, which reads again only the sessions that changed.
    const reader =
      (list = sessionList()): Reader<T> =>
      async (sql, workspace, changed) => {
        const zone = workspace ? await readZone(context, sql, workspace) : 'UTC';
        const today = localDay(context.device.clock.now(), zone);
        return derive({ sessions: await list(sql, workspace, changed), today, sql, workspace });
      };
    return {
      get: () => context.read(reader()),
      watch: () => watch([SESSION_TYPE, ...topics], reader()),
    };
  };

  return {
    stats: view([], ({ sessions }) => practiceTotals(sessions)),
    streak: view(['settings'], ({ sessions, today }) => streakOf(sessions, today)),
    maintenance: view(['settings', 'gameplan', 'flow'], async (facts) =>
      maintenanceOn(
        await readMaintenanceFacts(facts.sql, facts.workspace, facts.sessions),
        facts.today,
      ),
    ),
  };
}

async function readMaintenanceFacts(
  sql: Sql,
  workspace: Workspace | undefined,
  sessions: readonly PracticeSession[],
): Promise<MaintenanceFacts> {
  if (workspace === undefined) return { gameplans: [], lastPracticed: new Map() };
  const gameplans = (await readEntities(sql, workspace, 'gameplan')).flatMap(
    ({ entityId, data }) => (data === null ? [] : { id: entityId, data: data as Gameplan }),
  );
  const named = gameplans.flatMap(({ data }) => data.items.map(({ flowId }) => flowId));
  const deletedFlows = await deletedAmong(sql, workspace, named);
  return { gameplans, lastPracticed: lastPracticedDays(sessions), deletedFlows };
}
