import { sha256 } from '@noble/hashes/sha2.js';
import type { EntityState } from '../log/entity-state.js';
import type { EntityRef } from '../log/event.js';
import { versionKey } from './tail.js';

/**
 * A digest is the XOR of one hash for each live entity, so a change updates it in constant time.
 * It detects accidents, not forgery.
 */
function entityHash(ref: EntityRef, revision: number): bigint {
  const key = versionKey(ref, revision);
  const ascii = new Uint8Array(key.length);
  for (let index = 0; index < key.length; index++) ascii[index] = key.charCodeAt(index);
  const { buffer, byteOffset } = sha256(ascii);
  return new DataView(buffer, byteOffset).getBigInt64(0);
}

/** What to XOR into a digest to take out the entity's last version, if it was live. */
export function hashBefore(state: EntityState): bigint {
  return state.bornAt === state.oplogId ? 0n : entityHash(state, state.revision - 1);
}

export function hashAfter(state: EntityState): bigint {
  return state.data === null ? 0n : entityHash(state, state.revision);
}

export function formatDigest(digest: bigint): string {
  return BigInt.asUintN(64, digest).toString(16).padStart(16, '0');
}

/** The digest of the live entities that a device holds, to compare with the server's. */
export function digestOf(entities: Iterable<EntityRef & { revision: number }>): string {
  let digest = 0n;
  for (const entity of entities) digest ^= entityHash(entity, entity.revision);
  return formatDigest(digest);
}
