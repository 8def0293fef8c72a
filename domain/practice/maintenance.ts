import { addDays, daysBetween, type Day } from '../time/calendar.js';
import type { Gameplan } from './gameplan.js';
import { pathKey } from './totals.js';

/** What the lists follow from. They hold for any day until the user practises or edits a plan. */
export interface MaintenanceFacts {
  readonly gameplans: readonly { readonly id: string; readonly data: Gameplan }[];
  /** By `pathKey`: see `lastPracticedDays`. */
  readonly lastPracticed: ReadonlyMap<string, Day>;
  /** Items of these flows are left out. */
  readonly deletedFlows?: ReadonlySet<string>;
}

export interface MaintenanceItem {
  readonly gameplanId: string;
  readonly flowId: string;
  readonly path: readonly string[];
  readonly everyDays: number;
  readonly lastDay: Day | null;
  readonly dueDay: Day;
}

export interface Overload {
  readonly gameplanId: string;
  readonly weeklyCapacity: number;
  /** The plan's items that are overdue, or due in the seven days from today. */
  readonly queued: number;
}

export interface Maintenance {
  readonly dueToday: MaintenanceItem[];
  /** The longest overdue first. */
  readonly overdue: MaintenanceItem[];
  readonly overloaded: Overload[];
}

/** A path that was never practised is due on every day, and never overdue. */
export function maintenanceOn(facts: MaintenanceFacts, today: Day): Maintenance {
  const queue: MaintenanceItem[] = [];
  const overloaded: Overload[] = [];
  const plans = facts.gameplans.filter(({ data }) => data.paused !== true);
  for (const { id: gameplanId, data } of plans.sort((a, b) => (a.id < b.id ? -1 : 1))) {
    const items = data.items
      .filter(({ flowId }) => !facts.deletedFlows?.has(flowId))
      .map(({ flowId, path, everyDays }): MaintenanceItem => {
        const lastDay = facts.lastPracticed.get(pathKey(flowId, path)) ?? null;
        const dueDay = lastDay === null ? today : addDays(lastDay, everyDays);
        return { gameplanId, flowId, path, everyDays, lastDay, dueDay };
      })
      .filter(({ dueDay }) => daysBetween(today, dueDay) < 7);
    const { weeklyCapacity = Infinity } = data;
    if (items.length > weeklyCapacity) {
      overloaded.push({ gameplanId, weeklyCapacity, queued: items.length });
    }
    queue.push(...items);
  }
  return {
    dueToday: queue.filter(({ dueDay }) => dueDay === today),
    overdue: queue
      .filter(({ dueDay }) => dueDay < today)
      .sort((a, b) => daysBetween(b.dueDay, a.dueDay)),
    overloaded,
  };
}
