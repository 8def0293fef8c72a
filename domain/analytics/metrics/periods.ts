import { DAY_MS, utcDay, type Day } from '../../time/calendar.js';
import type { Interval, MetricsRequest } from './metrics.js';

/** 1 January 1970 was a Thursday. */
const DAYS_SINCE_MONDAY = 3;

/** Numbers the days, the weeks from Monday or the months of UTC. */
export function periodOf(time: number, interval: Interval): number {
  const day = Math.floor(time / DAY_MS);
  if (interval === 'day') return day;
  if (interval === 'week') return Math.floor((day + DAYS_SINCE_MONDAY) / 7);
  const date = new Date(time);
  return (date.getUTCFullYear() - 1970) * 12 + date.getUTCMonth();
}

export function firstDayOf(period: number, interval: Interval): Day {
  if (interval === 'month') return utcDay(Date.UTC(1970, period));
  return utcDay((interval === 'day' ? period : period * 7 - DAYS_SINCE_MONDAY) * DAY_MS);
}

export function periodCount({ from, to, interval }: Omit<MetricsRequest, 'users'>): number {
  return periodOf(to - 1, interval) - periodOf(from, interval) + 1;
}
