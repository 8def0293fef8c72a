/** Each entity type is in one, and a device may sync only some. */
export const SYNC_GROUPS = ['library', 'practice', 'inbox', 'account'] as const;

export type SyncGroup = (typeof SYNC_GROUPS)[number];
