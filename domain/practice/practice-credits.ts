import type { Entitlement } from '../entitlements/entitlement.js';
import type { ProductValues } from '../product-values.js';
import { utcDay } from '../time/calendar.js';

/** The calendar month in UTC, as `2026-03`. */
export const creditMonth = (now: number): string => utcDay(now).slice(0, 7);

const monthNumber = (month: string): number =>
  Number(month.slice(0, 4)) * 12 + Number(month.slice(5));

export function nextCreditRefresh(now: number): number {
  const date = new Date(now);
  return Date.UTC(date.getUTCFullYear(), date.getUTCMonth() + 1);
}

/** What is charged to the month of `now`, with what earlier months left owing. */
export function creditsSpentAt(
  { credits }: Entitlement,
  values: ProductValues,
  now: number,
): number {
  if (credits === undefined) return 0;
  const months = Math.max(0, monthNumber(creditMonth(now)) - monthNumber(credits.month));
  return Math.max(0, credits.spent - months * values.freePracticeCredits);
}
