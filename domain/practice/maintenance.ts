import { addDays, type Day } from '../time/calendar.js';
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
  return maintenanceByDay(facts)(today);
}

/** For asking about many days: each item's date is worked out, and sorted, only once. */
export function maintenanceByDay(facts: MaintenanceFacts): (today: Day) => Maintenance {
  const plans = facts.gameplans
    .filter(({ data }) => data.paused !== true)
    .sort((a, b) => (a.id < b.id ? -1 : 1))
    .map(({ id, data }) => ({ id, data, items: itemsOf(facts, id, data) }));
  const all = plans.flatMap(({ items }) => items);
  const dated = all
    .filter((item): item is MaintenanceItem => item.dueDay !== null)
    .sort((a, b) => Number(a.dueDay > b.dueDay) - Number(a.dueDay < b.dueDay));

  return (today) => {
    const nextWeek = addDays(today, 7);
    return {
      dueToday: all
        .filter(({ dueDay }) => (dueDay ?? today) === today)
        .map((item) => ({ ...item, dueDay: today })),
      overdue: dated.filter(({ dueDay }) => dueDay < today),
      overloaded: plans.flatMap(({ id: gameplanId, data: { weeklyCapacity }, items }) => {
        if (weeklyCapacity === undefined) return [];
        const queued = items.filter(({ dueDay }) => (dueDay ?? today) < nextWeek).length;
        return queued > weeklyCapacity ? { gameplanId, weeklyCapacity, queued } : [];
      }),
    };
  };
}

function itemsOf(
  { lastPracticed, deletedFlows }: MaintenanceFacts,
  gameplanId: string,
  { items }: Gameplan,
): (Omit<MaintenanceItem, 'dueDay'> & { dueDay: Day | null })[] {
  return items
    .filter(({ flowId }) => !deletedFlows?.has(flowId))
    .map(({ flowId, path, everyDays }) => {
      const lastDay = lastPracticed.get(pathKey(flowId, path)) ?? null;
      const dueDay = lastDay === null ? null : addDays(lastDay, everyDays);
      return { gameplanId, flowId, path, everyDays, lastDay, dueDay };
    });
}
