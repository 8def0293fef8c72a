import type * as z from 'zod';
import type { OpErrorCode } from '../error-codes.js';
import type { JsonObject } from '../json/json-value.js';
import type { EntityRef } from '../log/event.js';
import type { ProductValues } from '../product-values.js';
import type { SyncGroup } from '../sync-groups.js';
import type { ConflictPolicy, OpError } from './op.js';
import type { StateView } from './state-view.js';

/** `copy` makes a conflict copy, and `continueCopy` is a queued edit that follows it. */
export type WriteKind = 'create' | 'edit' | 'copy' | 'continueCopy';

export interface GateRequest extends EntityRef {
  readonly kind: WriteKind;
  readonly userId: string;
  readonly state: StateView;
  readonly values: ProductValues;
  readonly now: number;
}

export interface NamedId {
  readonly id: string;
  readonly path: string;
}

export type Reference = { readonly to: string } & (
  | {
      /** The target must exist, cannot be deleted while named, and comes back when named again. */
      readonly kind: 'uses';
      readonly ids: (data: JsonObject) => NamedId[];
      readonly inUseCode: OpErrorCode;
    }
  /** The target may be deleted or unknown, but following `field` never leads back. */
  | { readonly kind: 'parent'; readonly field: string }
  /** The target must be live, and this entity is deleted with it. */
  | { readonly kind: 'ownedBy'; readonly field: string }
);

export interface Versions {
  readonly base: JsonObject;
  readonly server: JsonObject;
  readonly incoming: JsonObject;
}

/** All that the engine knows of a type. One file defines it, and one line registers it. */
export interface EntityType {
  readonly name: string;
  readonly group: SyncGroup;
  /** Build it with `z.looseObject`, so that fields from newer apps are kept. */
  readonly schema: z.ZodObject;
  /** Devices receive it but cannot edit it. */
  readonly serverWritten?: true;
  /** The op types that it takes besides edits, or in place of one: see `Action`. */
  readonly actions?: readonly string[];
  /** By op type, and null for none. It normalises a payload, so that a resent one compares equal. */
  readonly payloads?: Readonly<Record<string, z.ZodObject | null>>;
  /** Makes it one for each user, with the user's id, starting from these values. */
  readonly defaults?: JsonObject;
  readonly onConflict?: ConflictPolicy;
  readonly fieldPolicies?: Readonly<Record<string, ConflictPolicy>>;
  /** Tried before the type's policy. Returning nothing leaves the conflict to that policy. */
  readonly resolve?: (versions: Versions) => JsonObject | undefined;
  /** Rules across fields, run on data that passed the schema. */
  readonly check?: (data: JsonObject) => OpError | undefined;
  readonly references?: readonly Reference[];
  /** What the user's plan allows. */
  readonly gate?: (request: GateRequest) => OpError | undefined;
  /** The types, each one for a user, that `gate` reads. They are loaded with the op's own rows. */
  readonly gateReads?: readonly string[];
  /** Labels by which decisions can find live entities of this type. */
  readonly tags?: (data: JsonObject) => string[];
  /** The fields that place it in a partial sync: a folder, a pin that overrides it, a time. */
  readonly subset?: { readonly folder?: string; readonly pinned?: string; readonly time?: string };
  /** What analysts may see of it: never text that a user wrote. Ids go in `ids`, to be masked. */
  readonly analytics?: (data: JsonObject) => { fields?: JsonObject; ids?: JsonObject };
}

export type Registry = ReadonlyMap<string, EntityType>;

export function createRegistry(types: readonly EntityType[]): Registry {
  return new Map(types.map((type) => [type.name, type]));
}
