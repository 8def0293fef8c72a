import type * as z from 'zod';
import {
  formatPath,
  jsonBytesAtMost,
  ownField,
  withoutField,
  type Json,
  type JsonObject,
} from '../json/json-value.js';
import { utf8Length } from '../json/utf8-length.js';
import { LIMITS } from '../log/limits.js';
import { entityMessages } from '../messages/en/entity.js';
import { fieldMessages } from '../messages/en/field.js';
import { issueMessage } from '../messages/field-problem.js';
import type { EntityType } from './entity-type.js';
import { parseUuid } from './field-schemas.js';
import { parseToFirstIssue } from './first-issue.js';
import { opError, type OpError } from './op.js';

export type Validated =
  | { readonly ok: true; readonly data: JsonObject }
  | { readonly ok: false; readonly error: OpError };

/** Sets the payload's top-level fields on a version. `null` removes one, or resets a default. */
export function applyPayload(
  type: EntityType,
  base: JsonObject | null,
  payload: JsonObject,
): JsonObject {
  const kept = Object.entries({ ...base, ...payload }).filter(([, value]) => value !== null);
  return { ...type.defaults, ...Object.fromEntries(kept) };
}

/** Lowers UUIDs and moves times to UTC in the fields that parse. Others are left to be refused. */
export function normalisePayload(type: EntityType, payload: JsonObject): JsonObject {
  const shape: Record<string, z.ZodType> = type.schema.shape;
  const fields = Object.entries(payload).map(([key, value]): [string, Json] => {
    const field = value === null ? undefined : ownField(shape, key);
    const parsed = field && parseToFirstIssue(field, value);
    return [key, parsed?.success ? (parsed.data as Json) : value];
  });
  return Object.fromEntries(fields);
}

export function sizeError(value: JsonObject): OpError | undefined {
  if (jsonBytesAtMost(value) <= LIMITS.entityBytes) return undefined;
  // The mark of a copy is not counted, or the copy of a full entity could never be edited.
  const counted =
    parseUuid(value.conflictOf) === undefined ? value : withoutField(value, 'conflictOf');
  const bytes = utf8Length(JSON.stringify(counted));
  if (bytes <= LIMITS.entityBytes) return undefined;
  return opError('ENTITY_TOO_LARGE', entityMessages.tooLarge({ bytes, max: LIMITS.entityBytes }));
}

export function validateEntity(type: EntityType, candidate: JsonObject): Validated {
  const parsed = parseToFirstIssue(type.schema, candidate);
  if (!parsed.success) return { ok: false, error: schemaError(parsed.error, candidate) };
  const data = parsed.data as JsonObject;
  const error = sizeError(data) ?? type.check?.(data);
  return error === undefined ? { ok: true, data } : { ok: false, error };
}

/** The first thing that a schema found wrong in a payload. */
export function schemaError({ issues: [issue] }: z.core.$ZodError, payload: unknown): OpError {
  const path = formatPath(['payload', ...(issue?.path ?? [])]);
  const message = issue ? issueMessage(issue, payload, path) : fieldMessages.invalid({ path });
  return opError('INVALID_OP', message, { path });
}
