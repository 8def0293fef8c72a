import { entitlementsProjection } from './entitlements/entitlements-projection.js';
import { flowsProjection } from './flows/flows-projection.js';
import { historyProjection } from './history/history-projection.js';
import { noticesProjection } from './notices/notices-projection.js';
import type { Projection } from './runtime/projection.js';
import { stateProjection } from './state/state-projection.js';

export const PROJECTIONS: readonly Projection[] = [
  stateProjection,
  flowsProjection,
  entitlementsProjection,
  historyProjection,
  noticesProjection,
];
