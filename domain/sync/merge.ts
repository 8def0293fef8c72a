import {
  isJsonObject,
  jsonEqual,
  ownField,
  type Json,
  type JsonObject,
} from '../json/json-value.js';
import { MergeBudget, mergeText } from './merge-text.js';

type Field = Json | undefined;

export interface Merged<T> {
  /** Where the sides clash, this holds the incoming value. */
  readonly value: T;
  readonly clashed: boolean;
}

/** Three-way merge of one value: through objects by field, within text by line. Lists are whole. */
export function mergeValue(
  base: Field,
  server: Field,
  incoming: Field,
  budget: MergeBudget,
): Merged<Field> {
  if (jsonEqual(base, incoming) || jsonEqual(server, incoming)) {
    return { value: server, clashed: false };
  }
  if (jsonEqual(base, server)) return { value: incoming, clashed: false };
  if (isJsonObject(server) && isJsonObject(incoming)) {
    return mergeObjects(isJsonObject(base) ? base : {}, server, incoming, budget);
  }
  if (typeof base === 'string' && typeof server === 'string' && typeof incoming === 'string') {
    const text = mergeText(base, server, incoming, budget);
    if (text !== undefined) return { value: text, clashed: false };
  }
  return { value: incoming, clashed: true };
}

export function mergeObjects(
  base: JsonObject,
  server: JsonObject,
  incoming: JsonObject,
  budget: MergeBudget = new MergeBudget(),
): Merged<JsonObject> {
  const value: JsonObject = {};
  let clashed = false;
  for (const key of fieldNames(server, incoming)) {
    const field = mergeValue(
      ownField(base, key),
      ownField(server, key),
      ownField(incoming, key),
      budget,
    );
    if (field.value !== undefined) value[key] = field.value;
    clashed ||= field.clashed;
  }
  return { value, clashed };
}

export function fieldNames(...versions: JsonObject[]): string[] {
  return [...new Set(versions.flatMap((version) => Object.keys(version)))];
}
