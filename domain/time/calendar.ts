/** A calendar day, `2026-03-08`. Days sort as text. */
export type Day = string;

export const MINUTE_MS = 60_000;
export const HOUR_MS = 3_600_000;
export const DAY_MS = 86_400_000;

export const WEEKDAYS = ['Mon', 'Tue', 'Wed', 'Thu', 'Fri', 'Sat', 'Sun'] as const;

export type Weekday = (typeof WEEKDAYS)[number];

export const utcMidnight = (day: Day): number => Date.parse(`${day}T00:00:00Z`);

export const utcDay = (time: number): Day => new Date(time).toISOString().slice(0, 10);

export function isDay(text: string): boolean {
  const midnight = /^\d{4}-\d\d-\d\d$/.test(text) ? utcMidnight(text) : NaN;
  return !Number.isNaN(midnight) && utcDay(midnight) === text;
}

export function addDays(day: Day, days: number): Day {
  return utcDay(utcMidnight(day) + days * DAY_MS);
}

/** Negative when `to` is the earlier. */
export function daysBetween(from: Day, to: Day): number {
  return (utcMidnight(to) - utcMidnight(from)) / DAY_MS;
}

const daysSinceMonday = (day: Day): number => (new Date(utcMidnight(day)).getUTCDay() + 6) % 7;

export function weekdayOf(day: Day): Weekday {
  return WEEKDAYS[daysSinceMonday(day)] ?? 'Mon';
}

/** The Monday of the day's week. */
export function weekOf(day: Day): Day {
  return addDays(day, -daysSinceMonday(day));
}
