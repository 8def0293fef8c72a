import type { JsonObject } from '../json/json-value.js';
import type { EntityType } from './entity-type.js';

/** The values of the fields by which a partial sync chooses entities of this type. */
export function placementOf(type: EntityType | undefined, data: JsonObject): JsonObject {
  const placement: JsonObject = {};
  for (const field of Object.values(type?.subset ?? {})) {
    const value = data[field];
    if (value !== undefined) placement[field] = value;
  }
  return placement;
}
