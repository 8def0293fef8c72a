import type { ProductValues } from '../product-values.js';

/** How many flows past the Free cap are listed, so that deleting some offline unlocks the next. */
export const OLDEST_FLOWS_SPARE = 50;

/** What the gate needs, and a device cannot tell from the entities that it holds. */
export interface GateFacts {
  readonly emailVerified: boolean;
  /** Oldest first. */
  readonly oldestFlowIds: readonly string[];
  /** As JSON, where a limit that is lifted is null. */
  readonly values: Partial<Record<keyof ProductValues, number | null>>;
}
