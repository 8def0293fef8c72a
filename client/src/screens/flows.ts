import type { Flow } from '../../../domain/library/flow.js';
import type { Move } from '../../../domain/library/move.js';
import { flowOutline } from '../../../domain/library/outline/outline.js';
import { entityMessages } from '../../../domain/messages/en/entity.js';
import type { Collection, FlowCollection, ReadonlyCollection } from '../api/collection.js';
import type { LanguageControl } from '../api/language.js';
import { ClientError, fail } from '../client-error.js';

export interface FlowSources {
  readonly flows: Collection<Flow>;
  readonly moves: ReadonlyCollection<Move>;
  readonly catalog: { flows: ReadonlyCollection<Flow>; moves: ReadonlyCollection<Move> };
  readonly language: LanguageControl;
}

export function flowCollection({ flows, moves, catalog, language }: FlowSources): FlowCollection {
  return {
    ...flows,
    pin: (id, pinned = true) => flows.save({ id, pinned }, { onConflict: 'merge' }),
    async outline(id, page) {
      const flow = (await flows.get(id)) ?? (await catalog.flows.get(id));
      if (flow === null)
        fail('ENTITY_NOT_FOUND', entityMessages.notFound({ entityType: 'flow' }), 'id');
      const names = new Map<string, string>();
      for (const { id: moveId, data } of [
        ...(await catalog.moves.list()),
        ...(await moves.list()),
      ]) {
        names.set(moveId, data.name);
        if (data.overridesMoveId && !data.conflictOf) names.set(data.overridesMoveId, data.name);
      }
      const result = flowOutline(flow.data, {
        ...page,
        catalogue: language.current,
        moveName: (moveId) => names.get(moveId),
      });
      if (result.ok) return result.outline;
      throw new ClientError({ ...result, path: 'after' });
    },
  };
}
