import { jsonEqual, ownField, type JsonObject } from '../../../domain/json/json-value.js';
import { fieldNames } from '../../../domain/sync/merge.js';

/** The payload that turns one version into another. */
export function changedFields(before: JsonObject | null, after: JsonObject): JsonObject {
  const old = before ?? {};
  const changed = fieldNames(old, after).filter(
    (key) => !jsonEqual(ownField(old, key), ownField(after, key)),
  );
  return Object.fromEntries(changed.map((key) => [key, ownField(after, key) ?? null]));
}
