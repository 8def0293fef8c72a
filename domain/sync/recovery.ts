import { isJsonObject, type JsonObject } from '../json/json-value.js';
import type { LogPlace } from '../log/event.js';
import { fieldMessages } from '../messages/en/field.js';
import type { FieldProblem } from '../messages/field-problem.js';
import type { EntityType } from './entity-type.js';
import { normalisePayload, sizeError } from './entity-validation.js';
import { formatTime, parseTime, parseUuid } from './field-schemas.js';
import { reject, rejectIf } from './op.js';

/** The event that made a version, and where it stood in the log that held it. */
export type Origin = LogPlace & { readonly eventId: string };

export type RecoverPayload = {
  readonly eventId: string;
  /** Null for a deletion. */
  readonly data: JsonObject | null;
  readonly place?: LogPlace;
  /** The version had already lost a conflict, so it is only kept in a `conflict` entity. */
  readonly superseded?: true;
};

export function readRecoverPayload(type: EntityType, payload: JsonObject): RecoverPayload {
  const { data, place = null, superseded = null } = payload;
  const eventId = parseUuid(payload.eventId) ?? refuse('eventId', fieldMessages.uuid);
  const deletable = type.defaults === undefined;
  if (!isJsonObject(data) && !(data === null && deletable)) {
    refuse('data', deletable ? fieldMessages.objectOrNull : fieldMessages.object);
  }
  if (data !== null) rejectIf(sizeError(data));
  if (superseded !== null && typeof superseded !== 'boolean')
    refuse('superseded', fieldMessages.flag);
  return {
    eventId,
    data: data && normalisePayload(type, data),
    ...(place === null ? {} : { place: readPlace(isJsonObject(place) ? place : {}) }),
    ...(superseded === true ? { superseded } : {}),
  };
}

function readPlace(place: JsonObject): LogPlace {
  const count = (field: string): number => {
    const value = place[field];
    const valid = typeof value === 'number' && Number.isSafeInteger(value) && value >= 1;
    return valid ? value : refuse(`place.${field}`, fieldMessages.wholeFromOne);
  };
  const time = parseTime(place.recordedAt) ?? refuse('place.recordedAt', fieldMessages.time);
  return { oplogId: count('oplogId'), revision: count('revision'), recordedAt: formatTime(time) };
}

function refuse(field: string, problem: FieldProblem): never {
  const path = `payload.${field}`;
  reject('INVALID_OP', problem({ path }), path);
}
