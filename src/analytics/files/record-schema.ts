import * as z from 'zod';
import { FEED_VERSION, type PositionedRecord } from '../../../domain/analytics/feed-record.js';
import { ACCOUNT_CREATED, GATE_HIT } from '../../../domain/analytics/telemetry-entry.js';
import { isJsonObject } from '../../../domain/json/json-value.js';
import { formatTime, parseTime } from '../../../domain/sync/field-schemas.js';
import { csvLine, withoutApostrophe } from './csv-cells.js';

const pseudonym = z.string().regex(/^[0-9a-f]{32}$/);
const time = z
  .string()
  .refine((text) => parseTime(text) !== undefined)
  .transform((text) => formatTime(parseTime(text) ?? 0));
const number = z.int().min(1).nullable();
const fields = z.looseObject({});

/** In the order of a record's fields, which is that of the columns too. */
const schema = z.looseObject({
  feedVersion: z.literal(FEED_VERSION),
  eventId: z.guid().toLowerCase(),
  type: z.string().regex(/^\w+$/),
  userId: pseudonym,
  synthetic: z.boolean(),
  deviceId: pseudonym.nullable(),
  byParticipant: z.boolean(),
  oplogId: number,
  telemetryId: number,
  recordedAt: time,
  occurredAt: time.nullable(),
  resolution: z.string().nullable(),
  changes: z.array(fields),
  fields,
  position: z.string().catch(''),
});

export const COLUMNS = Object.keys(schema.shape) as (keyof PositionedRecord)[];

const JSON_COLUMNS = ['changes', 'fields'];
const FLAG_COLUMNS = ['synthetic', 'byParticipant'];
const NUMBER_COLUMNS = ['feedVersion', 'oplogId', 'telemetryId'];

/** The record, or what is wrong with it. */
export function checkRecord(value: unknown): PositionedRecord | string {
  const parsed = schema.safeParse(value);
  if (!parsed.success) {
    const name = String(parsed.error.issues[0]?.path[0] ?? 'the record');
    const found = (value as Record<string, unknown> | null)?.[name];
    if (found === undefined) return `${name} is missing`;
    return `${name} is ${shown(found)}, which no export writes there`;
  }
  const record = parsed.data as unknown as PositionedRecord;
  if ((record.oplogId === null) === (record.telemetryId === null)) {
    return 'exactly one of oplogId and telemetryId must be set';
  }
  // A spreadsheet may change the case, which a reducer's comparison would then miss in silence.
  const upper = record.type.toUpperCase();
  const isServers = record.oplogId !== null || upper === ACCOUNT_CREATED || upper === GATE_HIT;
  return { ...record, type: isServers ? upper : record.type.toLowerCase() };
}

/** A list or an object may be nested too deep to print. */
function shown(value: unknown): string {
  if (Array.isArray(value)) return 'a list';
  return isJsonObject(value) ? 'an object' : JSON.stringify(value).slice(0, 60);
}

export function csvRow(record: PositionedRecord): string {
  const values = COLUMNS.map((name) => record[name]);
  return csvLine(values.map((it) => (typeof it === 'object' ? it && JSON.stringify(it) : it)));
}

/** A cell that cannot be read stays text, for `checkRecord` to name. */
export function cellValue(column: string, cell: string): unknown {
  const text = withoutApostrophe(cell.trim());
  if (/^(|null|na|n\/a|nan|none)$/i.test(text)) return null;
  if (FLAG_COLUMNS.includes(column) && /^(true|false|1|0)$/i.test(text)) return /^[t1]/i.test(text);
  // A data frame turns a column of whole numbers with gaps into fractions.
  if (NUMBER_COLUMNS.includes(column) && /^\d+([.,]0{1,2})?$/.test(text)) return parseInt(text, 10);
  if (!JSON_COLUMNS.includes(column)) return text;
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}
