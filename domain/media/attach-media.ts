import { entitlementSnapshot } from '../entitlements/entitlement-snapshot.js';
import { checkGate } from '../entitlements/gate.js';
import { withoutField, type JsonObject } from '../json/json-value.js';
import { mediaMessages as say } from '../messages/en/media.js';
import type { Action } from '../sync/action.js';
import { refOf, type Decision, type DecisionContext } from '../sync/decision.js';
import { schemaError } from '../sync/entity-validation.js';
import { formatTime, parseUuid } from '../sync/field-schemas.js';
import { opError, reject, Rejection, type Op } from '../sync/op.js';
import type { RecoverPayload } from '../sync/recovery.js';
import { MEDIA_LIMITS } from './media-limits.js';
import { mediaType, uploadMediaSchema, type Media } from './media.js';

/** An op's facts. There are none unless the upload is the user's, whole, and matches its hash. */
export type ClaimedUpload = Pick<Media, 'bytes' | 'sha256' | 'contentType'> & { claimedAt: number };

export const attachMedia: Action = {
  opType: 'UPLOAD_MEDIA',
  entityType: mediaType.name,
  decide: decideAttach,
};

/** It asks no plan, so that a user who has left Pro can still clear up. */
export const deleteMedia: Action = {
  opType: 'DELETE',
  entityType: mediaType.name,
  decide: ({ state }, op) => ({
    writes: state.entity(op)?.data ? [{ ...refOf(op), data: null }] : [],
    outcome: { status: 'applied' },
  }),
};

/** A device keeps no bytes, so a lost video comes back only if the server still has its upload. */
export const recoverMedia: Action = {
  opType: 'RECOVER',
  entityType: mediaType.name,
  decide: (context, op) => {
    const { data } = op.payload as RecoverPayload;
    if (data === null) return deleteMedia.decide(context, op);
    if (context.state.entity(op)) return { writes: [], outcome: { status: 'applied' } };
    if (!context.facts?.get(op)) reject('UPLOAD_NOT_READY', say.lost(), 'payload.data.uploadId');
    return decideAttach(context, op, data);
  },
};

/** The upload that an op wants for a video, if it is one that does. */
export function uploadIdOf(op: Op): string | undefined {
  // An op that is decided in another user's log gets no upload.
  if (op.entityType !== mediaType.name || op.shareId !== undefined) return undefined;
  const fields = op.opType === 'RECOVER' ? (op.payload as RecoverPayload).data : op.payload;
  return parseUuid(fields?.uploadId);
}

export function mayUpload({
  state,
  userId,
  values,
  now,
}: Pick<DecisionContext, 'state' | 'userId' | 'values' | 'now'>): boolean {
  const entitlement = state.entity({ entityType: 'entitlement', entityId: userId })?.data ?? {};
  const snapshot = entitlementSnapshot({ entitlement, savedFlows: 0 }, values, now);
  // The bytes are counted where they are reserved.
  return checkGate(snapshot, { action: 'upload', bytes: 0, usedBytes: 0 }, values).allowed;
}

function decideAttach(context: DecisionContext, op: Op, fields: JsonObject = op.payload): Decision {
  const { state, now } = context;
  const unnamed = fields.name === null || fields.name === '';
  const parsed = uploadMediaSchema.safeParse(unnamed ? withoutField(fields, 'name') : fields);
  if (!parsed.success) throw new Rejection(schemaError(parsed.error, fields));
  const payload = parsed.data;
  const { attachTo } = payload;
  if (state.entity(op) !== undefined) reject('INVALID_OP', say.idTaken(), 'entityId');
  if (!mayUpload(context)) {
    throw new Rejection(opError('PRO_REQUIRED', say.proRequired(), { gate: 'paywall' }));
  }
  // One that is deleted can be restored, so a video that arrives after the deletion is kept.
  if (state.entity(attachTo) === undefined && !state.inCatalog(attachTo)) {
    reject('REFERENCE_MISSING', say.noSuchTarget(), 'payload.attachTo.entityId');
  }
  if (state.liveCount(mediaType.name) >= MEDIA_LIMITS.videos) {
    const message = say.tooMany({ cap: MEDIA_LIMITS.videos });
    throw new Rejection(opError('SOFT_CAP_REACHED', message, { gate: 'softCap' }));
  }
  const upload = context.facts?.get(op) as ClaimedUpload | undefined;
  // The other half of a claim's time is for the append, and for clocks that differ.
  if (upload === undefined || now - upload.claimedAt > MEDIA_LIMITS.claimMs / 2) {
    reject('UPLOAD_NOT_READY', say.notReady(), 'payload.uploadId');
  }
  const { bytes, sha256, contentType } = upload;
  const data = { ...payload, bytes, sha256, contentType, attachedAt: formatTime(now) };
  return { writes: [{ ...refOf(op), data }], outcome: { status: 'applied' } };
}
