import { DAY_MS, utcDay, utcMidnight, type Day } from '../time/calendar.js';
import { firstZone, instantAt, zoneOffset } from '../time/zone.js';

/**
 * One zone's clock for the length of one decision. Days are numbers, counted from 1970. The caps
 * ask about the same times over and over, and `Intl` is slow, so it remembers each answer.
 */
export class LocalClock {
  readonly timeZone: string;
  private readonly shown = new Map<number, number>();
  private readonly instants = new Map<string, number>();

  constructor(timeZone: string | undefined) {
    this.timeZone = firstZone(timeZone);
  }

  dayOf(time: number): number {
    return Math.floor(this.shownAt(time) / DAY_MS);
  }

  /** As `19:00`. */
  timeOf(time: number): string {
    return new Date(this.shownAt(time)).toISOString().slice(11, 16);
  }

  dateOf(day: number): Day {
    return utcDay(day * DAY_MS);
  }

  dayOfDate(date: Day): number {
    return utcMidnight(date) / DAY_MS;
  }

  instant(day: number, wall: string): number {
    const key = `${day} ${wall}`;
    const time = this.instants.get(key) ?? instantAt(this.dateOf(day), wall, this.timeZone);
    this.instants.set(key, time);
    return time;
  }

  private shownAt(time: number): number {
    const shown = this.shown.get(time) ?? time + zoneOffset(time, this.timeZone);
    this.shown.set(time, shown);
    return shown;
  }
}
