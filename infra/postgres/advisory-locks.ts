/** The first key of every advisory lock taken here, to keep clear of other users of the database. */
const BASE = 0x48_5a_00_00;

export const LOCKS = {
  migration: BASE + 1,
  append: BASE + 2,
  readModelTables: BASE + 3,
  lease: BASE + 4,
  node: BASE + 5,
  subscription: BASE + 6,
  telemetry: BASE + 13,
  mediaQuota: BASE + 10,
  mediaSweep: BASE + 11,
} as const;
