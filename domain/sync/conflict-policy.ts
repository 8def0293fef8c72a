import { jsonEqual, ownField, type JsonObject } from '../json/json-value.js';
import type { EntityType, Versions } from './entity-type.js';
import { validateEntity } from './entity-validation.js';
import { MergeBudget } from './merge-text.js';
import { fieldNames, mergeObjects, mergeValue } from './merge.js';
import type { ConflictPolicy } from './op.js';

const DEFAULT_POLICY: ConflictPolicy = 'merge';

export type Settlement =
  | { readonly kind: 'strict' }
  | { readonly kind: 'copy' }
  /** The entity takes `data`, or stays as the server has it when that is left out. */
  | { readonly kind: 'settled'; readonly resolution: string; readonly data?: JsonObject };

export interface Dispute {
  readonly type: EntityType;
  readonly opPolicy: ConflictPolicy | undefined;
  readonly base: JsonObject;
  /** Null when the server has deleted the entity. */
  readonly server: JsonObject | null;
  readonly incoming: JsonObject;
  readonly incomingIsNewer: () => boolean;
}

export function policyOf(type: EntityType, opPolicy: ConflictPolicy | undefined): ConflictPolicy {
  return opPolicy ?? type.onConflict ?? DEFAULT_POLICY;
}

/** Settles a stale edit by the first policy found along the chain op, field, type, default. */
export function settle(dispute: Dispute): Settlement {
  const { type, opPolicy, base, server, incoming } = dispute;
  if (opPolicy !== undefined || server === null) return settleWhole(dispute);

  const versions = { base, server, incoming };
  const policies = type.fieldPolicies ?? {};
  const edited = fieldNames(base, incoming).filter(
    (key) => !jsonEqual(ownField(base, key), ownField(incoming, key)),
  );
  if (edited.some((key) => ownField(policies, key)))
    return settleByField(dispute, versions, edited);

  const custom = type.resolve?.(versions);
  return custom === undefined ? settleWhole(dispute) : ifValid(dispute, 'custom', custom);
}

function settleWhole(dispute: Dispute): Settlement {
  const { type, base, server, incoming } = dispute;
  const policy = policyOf(type, dispute.opPolicy);
  switch (policy) {
    case 'strict':
      return { kind: 'strict' };
    case 'clientWins':
    case 'serverWins':
    case 'newest': {
      const data = incomingWins(policy, dispute) ? incoming : undefined;
      return { kind: 'settled', resolution: policy, data };
    }
    case 'copy':
    case 'merge': {
      // A type with one entity for each user cannot be copied, so it merges under both.
      const copyable = type.defaults === undefined;
      if (server === null || (policy === 'copy' && copyable)) return { kind: 'copy' };
      const { value, clashed } = mergeObjects(base, server, incoming);
      if (clashed && copyable) return { kind: 'copy' };
      return ifValid(dispute, clashed ? 'clientWins' : 'merge', value);
    }
  }
}

/** Each field that the device edited follows its own policy, and the others stay the server's. */
function settleByField(dispute: Dispute, versions: Versions, edited: string[]): Settlement {
  const { type } = dispute;
  const copyable = type.defaults === undefined;
  const policyFor = (key: string): ConflictPolicy =>
    policyOf(type, ownField(type.fieldPolicies ?? {}, key));
  if (edited.some((key) => policyFor(key) === 'strict')) return { kind: 'strict' };

  const data = { ...versions.server };
  const budget = new MergeBudget();
  let resolution: string = 'merge';
  for (const key of edited) {
    const policy = policyFor(key);
    const base = ownField(versions.base, key);
    const server = ownField(versions.server, key);
    const incoming = ownField(versions.incoming, key);
    const merged = mergeValue(base, server, incoming, budget);
    let value = merged.value;
    if (policy === 'clientWins' || policy === 'serverWins' || policy === 'newest') {
      const bothEdited = !jsonEqual(base, server) && !jsonEqual(server, incoming);
      if (bothEdited) resolution = policy;
      value = !bothEdited || incomingWins(policy, dispute) ? incoming : server;
    } else if (copyable && (policy === 'copy' || merged.clashed)) {
      return { kind: 'copy' };
    } else if (merged.clashed) {
      resolution = 'clientWins';
    }
    if (value === undefined) delete data[key];
    else data[key] = value;
  }
  return ifValid(dispute, resolution, data);
}

function incomingWins(policy: ConflictPolicy, dispute: Dispute): boolean {
  return policy === 'clientWins' || (policy === 'newest' && dispute.incomingIsNewer());
}

/** Two valid edits can combine into an invalid entity. Then the two versions are kept apart. */
function ifValid({ type, incoming }: Dispute, resolution: string, data: JsonObject): Settlement {
  const validated = validateEntity(type, data);
  if (validated.ok) return { kind: 'settled', resolution, data: validated.data };
  if (type.defaults === undefined) return { kind: 'copy' };
  return { kind: 'settled', resolution: 'clientWins', data: incoming };
}
