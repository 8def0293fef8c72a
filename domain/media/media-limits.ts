import { HOUR_MS, MINUTE_MS } from '../time/calendar.js';

export const MEDIA_LIMITS = {
  /** Of one user: `media` entities, and uploads too. */
  videos: 2_000,
  /** Of one user on one node, in either direction. */
  transfers: 16,
  /** How long an upload that nothing is attached to is kept after its last use. */
  holdMs: 72 * HOUR_MS,
  /** How long an op that has found its upload has to reach the log. */
  claimMs: 10 * MINUTE_MS,
  playbackMs: HOUR_MS,
} as const;
