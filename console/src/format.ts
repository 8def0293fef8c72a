const NUMBER = new Intl.NumberFormat('en', { maximumFractionDigits: 1 });
const PERCENT = new Intl.NumberFormat('en', { style: 'percent', maximumFractionDigits: 1 });
const MOMENT = new Intl.DateTimeFormat('en', { dateStyle: 'medium', timeStyle: 'long' });
const DAY = new Intl.DateTimeFormat('en', { month: 'short', day: 'numeric', timeZone: 'UTC' });
const DATE = new Intl.DateTimeFormat('en', { dateStyle: 'medium', timeZone: 'UTC' });
const CLOCK = new Intl.DateTimeFormat('en', { timeStyle: 'short', hourCycle: 'h23' });
const RELATIVE = new Intl.RelativeTimeFormat('en');

const UNITS = [
  ['day', 86_400, 'd'],
  ['hour', 3_600, 'h'],
  ['minute', 60, 'min'],
] as const;

export const NONE = '–';

export function count(value: number | null | undefined): string {
  return value === null || value === undefined ? NONE : NUMBER.format(value);
}

export function counted(value: number, noun: string, plural = `${noun}s`): string {
  return `${count(value)} ${value === 1 ? noun : plural}`;
}

export function percent(share: number | null | undefined): string {
  return share === null || share === undefined ? NONE : PERCENT.format(share);
}

export function duration(seconds: number | null | undefined): string {
  if (seconds === null || seconds === undefined) return NONE;
  const [, size = 1, unit = 's'] = UNITS.find(([, it]) => seconds >= it) ?? [];
  return `${count(seconds / size)} ${unit}`;
}

export function moment(time: string): string {
  return MOMENT.format(new Date(time));
}

/** A day of the server's reports, which are in UTC. */
export function day(time: string): string {
  return DAY.format(new Date(time));
}

/** The same, with its year. */
export function date(time: string): string {
  return DATE.format(new Date(time));
}

export function timeOfDay(time: string): string {
  return CLOCK.format(new Date(time));
}

export function fromNow(time: string): string {
  const seconds = (Date.parse(time) - Date.now()) / 1000;
  const unit = UNITS.find(([, size]) => Math.abs(seconds) >= size);
  return unit ? RELATIVE.format(Math.round(seconds / unit[1]), unit[0]) : 'just now';
}

/** `keepMine` and `FLOW_CAP_REACHED` become `Keep mine` and `Flow cap reached`. */
export function words(name: string): string {
  const text = name.replace(/(?<=[a-z])(?=[A-Z])|_/g, ' ').toLowerCase();
  return text.charAt(0).toUpperCase() + text.slice(1);
}
