import type { Randomness } from '../platform.js';

const FIRST_DELAY_MS = 1_000;
const MAX_DELAY_MS = 300_000;

/** Doubles with each failure, up to five minutes. The jitter takes off up to a half. */
export function backoffMs(failures: number, random: Randomness, retryAfterMs = 0): number {
  const full = Math.min(MAX_DELAY_MS, FIRST_DELAY_MS * 2 ** (failures - 1));
  const jitter = random.fraction() / 2;
  // Devices that were all told the same time must not all come back at it.
  return Math.ceil(Math.max(full * (1 - jitter), retryAfterMs && retryAfterMs + jitter * 2_000));
}
