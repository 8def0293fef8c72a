import type { JsonObject } from '../json/json-value.js';

export interface StoredShape {
  readonly event: JsonObject;
  readonly meta: JsonObject;
}

/** Reads one schema version as the next. Pure, because every replay runs it again. */
export type Upcaster = (stored: StoredShape) => StoredShape;

/** The upcaster at index 0 reads version 1 as version 2, and so on. Only ever add to the end. */
const UPCASTERS: readonly Upcaster[] = [];

export const SCHEMA_VERSION: number = UPCASTERS.length + 1;

export class UnknownSchemaVersionError extends Error {
  override readonly name = 'UnknownSchemaVersionError';
}

export function upcast(
  stored: StoredShape,
  version: number,
  upcasters: readonly Upcaster[] = UPCASTERS,
): StoredShape {
  if (!(version >= 1 && version <= upcasters.length + 1)) {
    throw new UnknownSchemaVersionError(`This release cannot read schema version ${version}.`);
  }
  return upcasters.slice(version - 1).reduce((shape, step) => step(shape), stored);
}
