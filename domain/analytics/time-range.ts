import { parseTime } from '../sync/field-schemas.js';
import { DAY_MS, isDay, utcMidnight } from '../time/calendar.js';

export type Edge = 'from' | 'to';

/** A range holds its start and not its end, so a day given as the end is taken in whole. */
export function parseEdge(text: unknown, edge: Edge): number | undefined {
  if (typeof text !== 'string') return undefined;
  if (isDay(text)) return utcMidnight(text) + (edge === 'to' ? DAY_MS : 0);
  // In a query string, the + of an offset arrives as a space unless it was escaped.
  return parseTime(text.replace(/ (\d\d:\d\d)$/, '+$1'));
}
