import { cleanJson } from '../json/clean-json.js';
import {
  canonicalJson,
  formatPath,
  isJsonObject,
  type Json,
  type JsonObject,
} from '../json/json-value.js';
import { LIMITS } from '../log/limits.js';
import { isAction, opTypesOf } from './action.js';
import type { EntityType, Registry } from './entity-type.js';
import { normalisePayload, sizeError } from './entity-validation.js';
import { parseTime, parseUuid } from './field-schemas.js';
import {
  CONFLICT_POLICIES,
  OP_TYPES,
  reject,
  rejectIf,
  Rejection,
  type Op,
  type OpError,
} from './op.js';
import { readRecoverPayload } from './recovery.js';

export type ParsedOp =
  | { readonly ok: true; readonly op: Op; readonly fingerprint: string }
  | { readonly ok: false; readonly opId: string | null; readonly error: OpError };

/** Hashes text. The result is stored with the op for good, so the function never changes. */
export type Hash = (text: string) => string;

/** Checks what can be checked of an op without any state. */
export function parseOp(raw: unknown, registry: Registry, hash: Hash): ParsedOp {
  try {
    const op = readOp(raw, registry);
    const content = canonicalJson([op.opType, op.entityType, op.entityId, op.payload]);
    return { ok: true, op, fingerprint: hash(content) };
  } catch (error) {
    if (!(error instanceof Rejection)) throw error;
    return { ok: false, opId: echoedId(raw), error: error.error };
  }
}

function echoedId(raw: unknown): string | null {
  const id = isJsonObject(raw) ? raw.opId : undefined;
  return parseUuid(id) ?? (typeof id === 'string' && /^[ -~]{1,100}$/.test(id) ? id : null);
}

function readOp(raw: unknown, registry: Registry): Op {
  if (!isJsonObject(raw)) reject('INVALID_OP', 'An op must be a JSON object.');
  const opId = required(raw, 'opId', parseUuid, 'a UUID');
  const opType = required(raw, 'opType', asString, 'a string');
  const entityType = required(raw, 'entityType', asString, 'a string');

  if (!isEdit(opType) && !opTypesOf(registry).includes(opType)) {
    reject('UNSUPPORTED_OP', `opType must be one of ${opTypesOf(registry).join(', ')}.`, 'opType');
  }
  const type = registry.get(entityType);
  if (type === undefined) reject('UNSUPPORTED_OP', 'The entity type is unknown.', 'entityType');
  if (!supports(type, opType)) {
    reject('UNSUPPORTED_OP', `${opType} does not apply to a ${type.name}.`, 'opType');
  }
  if ((raw.shareId ?? null) !== null) {
    reject('UNSUPPORTED_OP', 'This server has no shared folders.', 'shareId');
  }

  const policies = CONFLICT_POLICIES.join(', ');
  const dependsOnOpId = optional(raw, 'dependsOnOpId', parseUuid, 'a UUID');
  if (dependsOnOpId === opId) reject('INVALID_OP', 'An op cannot follow itself.', 'dependsOnOpId');
  return {
    opId,
    opType,
    entityType,
    entityId: required(raw, 'entityId', parseUuid, 'a UUID'),
    // Revisions count from 1, so 0 can only mean that the device has seen none.
    baseRevision: optional(raw, 'baseRevision', asRevision, 'a whole number') || undefined,
    dependsOnOpId,
    onConflict: optional(raw, 'onConflict', asPolicy, `one of ${policies}`),
    createdAt: optional(raw, 'createdAt', parseTime, 'an RFC 3339 time'),
    payload: readPayload(raw.payload ?? null, opType, type),
  };
}

function isEdit(opType: string): boolean {
  return OP_TYPES.some((known) => known === opType);
}

function supports(type: EntityType, opType: string): boolean {
  if (isAction(type, opType)) return true;
  if (opType === 'RESOLVE_CONFLICT') return type.name === 'conflict';
  if (type.serverWritten || !isEdit(opType)) return false;
  return type.defaults === undefined || (opType !== 'DELETE' && opType !== 'RESTORE');
}

function readPayload(raw: Json, opType: string, type: EntityType): JsonObject {
  if (opType === 'DELETE' || opType === 'RESTORE') {
    if (raw === null || (isJsonObject(raw) && Object.keys(raw).length === 0)) return {};
    reject('INVALID_OP', `${opType} takes no payload.`, 'payload');
  }
  const cleaned = cleanJson(raw, LIMITS.entityDepth + (opType === 'RECOVER' ? 1 : 0));
  if (!cleaned.ok) {
    const path = formatPath(['payload', ...cleaned.path]);
    reject('INVALID_OP', `${path} ${cleaned.problem}.`, path);
  }
  if (!isJsonObject(cleaned.value)) reject('INVALID_OP', 'payload must be an object.', 'payload');
  if (opType === 'RECOVER') return readRecoverPayload(type, cleaned.value);
  rejectIf(sizeError(cleaned.value));
  return opType === 'UPSERT' ? normalisePayload(type, cleaned.value) : cleaned.value;
}

type Reader<T> = (value: Json) => T | undefined;

function optional<T>(raw: JsonObject, field: string, read: Reader<T>, what: string): T | undefined {
  const value = raw[field] ?? null;
  if (value === null) return undefined;
  return read(value) ?? reject('INVALID_OP', `${field} must be ${what}.`, field);
}

function required<T>(raw: JsonObject, field: string, read: Reader<T>, what: string): T {
  return optional(raw, field, read, what) ?? reject('INVALID_OP', `${field} is required.`, field);
}

const asString: Reader<string> = (value) => (typeof value === 'string' ? value : undefined);

const asPolicy: Reader<Op['onConflict']> = (value) =>
  CONFLICT_POLICIES.find((policy) => policy === value);

export const asRevision: Reader<number> = (value) =>
  typeof value === 'number' && Number.isSafeInteger(value) && value >= 0 ? value : undefined;
