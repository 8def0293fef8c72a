import { isJsonObject, type Json, type JsonObject } from '../json/json-value.js';
import { schemaError } from '../sync/entity-validation.js';
import { parseToFirstIssue } from '../sync/first-issue.js';
import { Rejection } from '../sync/op.js';
import { appendLogSchema, type PracticeEntry } from './entries.js';

/** Many JSON encoders write a null for an optional field that is not set. */
export function withoutNulls(value: Json): Json {
  if (Array.isArray(value)) return value.map(withoutNulls);
  if (!isJsonObject(value)) return value;
  const set = Object.entries(value).filter(([, field]) => field !== null);
  return Object.fromEntries(set.map(([name, field]) => [name, withoutNulls(field)]));
}

/** The entries of an `APPEND_LOG`, normalised. Throws a `Rejection` that names a wrong field. */
export function readEntries(payload: JsonObject): PracticeEntry[] {
  const given = withoutNulls(payload);
  const parsed = parseToFirstIssue(appendLogSchema, given);
  if (!parsed.success) throw new Rejection(schemaError(parsed.error, given));
  return parsed.data.entries;
}
