import * as z from 'zod';
import { fieldMessages } from '../messages/en/field.js';
import { carrying, withParams, type FieldProblem } from '../messages/field-problem.js';

const UUID = /^[0-9a-fA-F]{8}(?:-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}$/;
const TIME = /^(\d{4}-\d\d-\d\d)[Tt ](\d\d:\d\d):(\d\d)(\.\d+)?([Zz]|[+-]\d\d:\d\d)$/;
/** Outside these, a time in UTC has no year of four digits. */
const [YEAR_0, YEAR_10000] = [-62_167_219_200_000, 253_402_300_800_000];

export function parseUuid(value: unknown): string | undefined {
  return typeof value === 'string' && UUID.test(value) ? value.toLowerCase() : undefined;
}

/** Reads an RFC 3339 time with any offset, as milliseconds since 1970. */
export function parseTime(value: unknown): number | undefined {
  const match = typeof value === 'string' ? TIME.exec(value) : null;
  if (match === null) return undefined;
  const [, date = '', minute = '', second, fraction = '.', offset = ''] = match;
  // Date.parse rolls 30 February into March and takes hour 24, so check both.
  const day = new Date(`${date}T00:00:00Z`).getUTCDate();
  if (day !== Number(date.slice(-2)) || minute.startsWith('24')) return undefined;
  const seconds = `${second === '60' ? '59' : second}${fraction.padEnd(4, '0').slice(0, 4)}`;
  const time = Date.parse(`${date}T${minute}:${seconds}${offset.toUpperCase()}`);
  return time >= YEAR_0 && time < YEAR_10000 ? time : undefined;
}

export function formatTime(time: number): string {
  return new Date(time).toISOString();
}

/** For a check of a field. Its failure ends the parsing of a list, as a wrong type does. */
export function failing(problem: FieldProblem): { error: string; abort: true } {
  return { error: carrying(problem), abort: true };
}

/** A UUID in either letter case, stored in lower case. */
export const uuidField: z.ZodString = z
  .string()
  .regex(UUID, failing(fieldMessages.uuid))
  .toLowerCase();

/** An RFC 3339 time, stored in UTC. */
export const timeField: z.ZodString = z
  .string()
  .refine((text) => parseTime(text) !== undefined, failing(fieldMessages.time))
  .overwrite((text) => {
    const time = parseTime(text);
    return time === undefined ? text : formatTime(time);
  })
  .meta({ format: 'date-time' });

/** Text whose length counts characters, so that an emoji is one and not two. */
export function textField(min: number, max: number): z.ZodString {
  const fits = (text: string): boolean =>
    text.length >= min &&
    (text.length <= max || (text.length <= 2 * max && [...text].length <= max));
  return z
    .string()
    .refine(fits, failing(withParams(fieldMessages.text, { min, max })))
    .meta({ minLength: min, maxLength: max });
}
