import { cleanJson } from '../json/clean-json.js';
import {
  canonicalJson,
  formatPath,
  isJsonObject,
  type Json,
  type JsonObject,
} from '../json/json-value.js';
import { LIMITS } from '../log/limits.js';
import { fieldMessages } from '../messages/en/field.js';
import { opMessages } from '../messages/en/op.js';
import { withParams, type FieldProblem } from '../messages/field-problem.js';
import { isAction, opTypesOf } from './action.js';
import type { EntityType, Registry } from './entity-type.js';
import { normalisePayload, sizeError } from './entity-validation.js';
import { parseTime, parseUuid } from './field-schemas.js';
import { parseToFirstIssue } from './first-issue.js';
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

const NOT_A_POLICY = withParams(fieldMessages.oneOf, { words: CONFLICT_POLICIES.join(', ') });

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
  if (!isJsonObject(raw)) reject('INVALID_OP', opMessages.notObject());
  const opId = required(raw, 'opId', parseUuid, fieldMessages.uuid);
  const opType = required(raw, 'opType', asString, fieldMessages.string);
  const entityType = required(raw, 'entityType', asString, fieldMessages.string);

  if (!isEdit(opType) && !opTypesOf(registry).includes(opType)) {
    const words = opTypesOf(registry).join(', ');
    reject('UNSUPPORTED_OP', fieldMessages.oneOf({ path: 'opType', words }), 'opType');
  }
  const type = registry.get(entityType);
  if (type === undefined) reject('UNSUPPORTED_OP', opMessages.unknownType(), 'entityType');
  if (!supports(type, opType)) {
    reject('UNSUPPORTED_OP', opMessages.wrongType({ opType, entityType }), 'opType');
  }

  const dependsOnOpId = optional(raw, 'dependsOnOpId', parseUuid, fieldMessages.uuid);
  if (dependsOnOpId === opId) reject('INVALID_OP', opMessages.followsItself(), 'dependsOnOpId');
  return {
    opId,
    opType,
    entityType,
    entityId: required(raw, 'entityId', parseUuid, fieldMessages.uuid),
    // Revisions count from 1, so 0 can only mean that the device has seen none.
    baseRevision: optional(raw, 'baseRevision', asRevision, fieldMessages.whole) || undefined,
    dependsOnOpId,
    onConflict: optional(raw, 'onConflict', asPolicy, NOT_A_POLICY),
    createdAt: optional(raw, 'createdAt', parseTime, fieldMessages.time),
    shareId: optional(raw, 'shareId', parseUuid, fieldMessages.uuid),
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
  if (opType === 'DELETE' || opType === 'RESTORE' || type.payloads?.[opType] === null) {
    if (raw === null || (isJsonObject(raw) && Object.keys(raw).length === 0)) return {};
    reject('INVALID_OP', opMessages.takesNoPayload({ opType }), 'payload');
  }
  const cleaned = cleanJson(raw, LIMITS.entityDepth + (opType === 'RECOVER' ? 1 : 0));
  if (!cleaned.ok) {
    if (cleaned.problem === fieldMessages.farTooLarge) {
      reject('ENTITY_TOO_LARGE', cleaned.problem({ path: 'payload' }));
    }
    const path = formatPath(['payload', ...cleaned.path]);
    reject('INVALID_OP', cleaned.problem({ path }), path);
  }
  if (!isJsonObject(cleaned.value))
    reject('INVALID_OP', fieldMessages.object({ path: 'payload' }), 'payload');
  if (opType === 'RECOVER') return readRecoverPayload(type, cleaned.value);
  rejectIf(sizeError(cleaned.value));
  if (opType === 'UPSERT') return normalisePayload(type, cleaned.value);
  const schema = type.payloads?.[opType];
  const parsed = schema && parseToFirstIssue(schema, cleaned.value);
  return parsed?.success ? (parsed.data as JsonObject) : cleaned.value;
}

type Reader<T> = (value: Json) => T | undefined;

function optional<T>(
  raw: JsonObject,
  path: string,
  read: Reader<T>,
  problem: FieldProblem,
): T | undefined {
  const value = raw[path] ?? null;
  if (value === null) return undefined;
  return read(value) ?? reject('INVALID_OP', problem({ path }), path);
}

function required<T>(raw: JsonObject, path: string, read: Reader<T>, problem: FieldProblem): T {
  return (
    optional(raw, path, read, problem) ??
    reject('INVALID_OP', fieldMessages.required({ path }), path)
  );
}

const asString: Reader<string> = (value) => (typeof value === 'string' ? value : undefined);

const asPolicy: Reader<Op['onConflict']> = (value) =>
  CONFLICT_POLICIES.find((policy) => policy === value);

export const asRevision: Reader<number> = (value) =>
  typeof value === 'number' && Number.isSafeInteger(value) && value >= 0 ? value : undefined;
