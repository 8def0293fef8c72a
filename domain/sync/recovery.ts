/** Where a version stood in the log that first held it. */
export type Origin = {
  readonly eventId: string;
  readonly oplogId: number;
  readonly revision: number;
  readonly recordedAt: string;
};
