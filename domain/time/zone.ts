import { DAY_MS, MINUTE_MS, utcDay, type Day } from './calendar.js';

/** Zone names take any letter case, so the cache needs a bound. */
const CACHED_ZONES = 1_000;

const formats = new Map<string, Intl.DateTimeFormat>();

function formatOf(timeZone: string): Intl.DateTimeFormat {
  const cached = formats.get(timeZone);
  if (cached !== undefined) return cached;
  const format = new Intl.DateTimeFormat('en-US', {
    timeZone,
    hour12: false,
    year: 'numeric',
    month: '2-digit',
    day: '2-digit',
    hour: '2-digit',
    minute: '2-digit',
    second: '2-digit',
  });
  if (formats.size >= CACHED_ZONES) formats.clear();
  formats.set(timeZone, format);
  return format;
}

export function isTimeZone(name: unknown): name is string {
  if (typeof name !== 'string') return false;
  try {
    formatOf(name);
    return true;
  } catch {
    return false;
  }
}

/** The first of these that names a zone which this runtime knows, or else UTC. */
export function firstZone(...names: unknown[]): string {
  return names.find(isTimeZone) ?? 'UTC';
}

/** What the zone's clocks are ahead of UTC at this time, in milliseconds. */
export function zoneOffset(time: number, timeZone: string): number {
  // The digits of the text are read, since not every build of Hermes has `formatToParts`.
  const digits = formatOf(timeZone).format(time).match(/\d+/g) ?? [];
  const [month = 1, day, year = 0, hour = 0, minute, second] = digits.map(Number);
  const shown = Date.UTC(year, month - 1, day, hour % 24, minute, second);
  return shown - Math.floor(time / 1000) * 1000;
}

export function localDay(time: number, timeZone: string): Day {
  return utcDay(time + zoneOffset(time, timeZone));
}

/** What the zone's clocks show, as `19:00`. */
export function wallTime(time: number, timeZone: string): string {
  return new Date(time + zoneOffset(time, timeZone)).toISOString().slice(11, 16);
}

/**
 * When the zone's clocks show `wall` (`19:00`) on a day. A time that is repeated gives the first of
 * the two, and one that is skipped gives the first minute after the gap.
 */
export function instantAt(day: Day, wall: string, timeZone: string): number {
  const shown = Date.parse(`${day}T${wall}:00Z`);
  const offsets = [-DAY_MS, DAY_MS].map((away) => zoneOffset(shown + away, timeZone));
  const reached = (time: number): boolean => time + zoneOffset(time, timeZone) >= shown;
  let early = shown - Math.max(...offsets);
  let late = shown - Math.min(...offsets);
  if (early === late || reached(early)) return early;
  while (late - early > MINUTE_MS) {
    const middle = early + Math.ceil((late - early) / MINUTE_MS / 2) * MINUTE_MS;
    if (reached(middle)) late = middle;
    else early = middle;
  }
  return late;
}
