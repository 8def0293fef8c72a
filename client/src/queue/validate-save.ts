import { cleanJson } from '../../../domain/json/clean-json.js';
import { formatPath, isJsonObject, type JsonObject } from '../../../domain/json/json-value.js';
import { LIMITS } from '../../../domain/log/limits.js';
import { fieldMessages } from '../../../domain/messages/en/field.js';
import { usageMessages } from '../../../domain/messages/en/usage.js';
import type { EntityType } from '../../../domain/sync/entity-type.js';
import { applyPayload, validateEntity } from '../../../domain/sync/entity-validation.js';
import { parseUuid } from '../../../domain/sync/field-schemas.js';
import { CONFLICT_POLICIES, type ConflictPolicy } from '../../../domain/sync/op.js';
import { ClientError, fail } from '../client-error.js';

export function readId(id: unknown): string {
  return parseUuid(id) ?? fail('INVALID_OP', fieldMessages.uuid({ path: 'id' }), 'id');
}

export function readPolicy(policy: ConflictPolicy | undefined): ConflictPolicy | undefined {
  if (policy === undefined || CONFLICT_POLICIES.includes(policy)) return policy;
  const path = 'onConflict';
  fail('INVALID_OP', fieldMessages.oneOf({ path, words: CONFLICT_POLICIES.join(', ') }), path);
}

/** Copies an app's fields as JSON. A field that is undefined counts as left out, at any depth. */
export function readFields(fields: unknown): JsonObject {
  const cleaned = cleanJson(plain(fields, LIMITS.entityDepth), LIMITS.entityDepth);
  if (!cleaned.ok) {
    const path = formatPath(['payload', ...cleaned.path]);
    fail('INVALID_OP', cleaned.problem({ path }), path);
  }
  if (!isJsonObject(cleaned.value)) fail('INVALID_OP', usageMessages.fieldsNotObject(), 'payload');
  return cleaned.value;
}

function plain(value: unknown, depthLeft: number): unknown {
  if (typeof value !== 'object' || value === null || depthLeft === 0) return value;
  if (Array.isArray(value)) return Array.from(value, (item) => plain(item, depthLeft - 1));
  // A Date, a Map or the like would be stored as {}. As undefined it is refused by its path.
  if (Object.prototype.toString.call(value) !== '[object Object]') return undefined;
  const given = Object.entries(value).filter(([, item]) => item !== undefined);
  return Object.fromEntries(given.map(([key, item]) => [key, plain(item, depthLeft - 1)]));
}

/** The entity that these fields make of a version, checked as the server will check it. */
export function validVersion(
  type: EntityType,
  base: JsonObject | null,
  fields: JsonObject,
): JsonObject {
  const validated = validateEntity(type, applyPayload(type, base, fields));
  if (!validated.ok) throw new ClientError(validated.error);
  return validated.data;
}
