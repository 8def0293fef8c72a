import { isJsonObject } from '../json/json-value.js';
import { flowType } from '../library/flow.js';
import { moveType } from '../library/move.js';
import { catalogMessages } from '../messages/en/catalog.js';
import { createRegistry, type Registry } from '../sync/entity-type.js';
import { opError, type OpError } from '../sync/op.js';
import { parseOp, type Hash, type ParsedOp } from '../sync/parse-op.js';

/** What the catalog holds. No plan applies to it, so the types have no gates. */
export const CATALOG_REGISTRY: Registry = createRegistry(
  [moveType, flowType].map((type) => ({ ...type, gate: undefined, gateReads: undefined })),
);

/** These point into one user's library, so they mean nothing in what all users share. */
const PERSONAL_FIELDS = ['folderId', 'overridesMoveId', 'conflictOf'] as const;

/** Reads an op as a push does, except that one without an `opId` is given a new one. */
export function parseCatalogOp(raw: unknown, hash: Hash, newId: () => string): ParsedOp {
  if (!isJsonObject(raw)) return parseOp(raw, CATALOG_REGISTRY, hash);
  const parsed = parseOp({ ...raw, opId: raw.opId ?? newId() }, CATALOG_REGISTRY, hash);
  if (!parsed.ok) {
    if (parsed.error.path !== 'entityType') return parsed;
    const { code, path } = parsed.error;
    return { ...parsed, error: opError(code, catalogMessages.wrongEntityType(), { path }) };
  }

  const { op } = parsed;
  const refuse = (error: OpError): ParsedOp => ({ ok: false, opId: op.opId, error });
  if (op.opType !== 'UPSERT' && op.opType !== 'DELETE') {
    return refuse(opError('UNSUPPORTED_OP', catalogMessages.wrongOpType(), { path: 'opType' }));
  }
  const personal = PERSONAL_FIELDS.find((field) => (op.payload[field] ?? null) !== null);
  if (personal !== undefined) {
    const path = `payload.${personal}`;
    return refuse(opError('INVALID_OP', catalogMessages.personalField({ path }), { path }));
  }
  // A push reads 0 as absent. Here absent means any revision, so 0 has to stay "not there yet".
  const baseRevision = raw.baseRevision === 0 ? 0 : op.baseRevision;
  return { ...parsed, op: { ...op, baseRevision, dependsOnOpId: undefined } };
}
