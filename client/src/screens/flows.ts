import type { Flow } from '../../../domain/library/flow.js';
import type { Collection, FlowCollection } from '../api/collection.js';

export function flowCollection(flows: Collection<Flow>): FlowCollection {
  return {
    ...flows,
    pin: (id, pinned = true) => flows.save({ id, pinned }, { onConflict: 'merge' }),
  };
}
