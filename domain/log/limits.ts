const KIB = 1024;

/** The protocol's limits. The client checks the same ones before it queues or sends. */
export const LIMITS = {
  opsPerPush: 500,
  requestBytes: 8 * KIB * KIB,
  /** In one JSON body or catalog file. It bounds the memory that parsing takes. */
  requestValues: 1_000_000,
  entityBytes: 256 * KIB,
  entityDepth: 32,
  /** One event or one append. EventStoreDB takes 1 MiB, and any log must be able to move to it. */
  appendBytes: 900 * KIB,
  pullDefaultEvents: 500,
  pullMaxEvents: 2_000,
  pullBytes: KIB * KIB,
  waitSeconds: 30,
  /** How many ancestors an entity may have, and how many entities may go with a deleted owner. */
  nestingDepth: 32,
  ownedEntities: 1_000,
} as const;
