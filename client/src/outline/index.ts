import { flowOutline, type FlowOutline } from '../../../domain/library/outline/outline.js';
import { entityMessages } from '../../../domain/messages/en/entity.js';
import type { Client } from '../api/client.js';
import { ClientError, fail } from '../client-error.js';

export * from '../../../domain/library/outline/add-edits.js';
export * from '../../../domain/library/outline/change-edits.js';
export * from '../../../domain/library/outline/delete-edits.js';
export type { EditResult } from '../../../domain/library/outline/edit-result.js';
export * from '../../../domain/library/outline/reorder-edits.js';
export {
  flowOutline,
  type FlowOutline,
  type OutlineOptions,
  type OutlineResult,
} from '../../../domain/library/outline/outline.js';
export type { Direction } from '../../../domain/library/outline/step-order.js';

/** The outline of a saved or a catalog flow, with the names of its moves, in the client's language. */
export async function readOutline(
  { flows, moves, catalog, language }: Client,
  id: string,
  page?: { after?: string; limit?: number },
): Promise<FlowOutline> {
  const flow = (await flows.get(id)) ?? (await catalog.flows.get(id));
  if (flow === null)
    fail('ENTITY_NOT_FOUND', entityMessages.notFound({ entityType: 'flow' }), 'id');
  const names = new Map<string, string>();
  for (const { id: moveId, data } of [...(await catalog.moves.list()), ...(await moves.list())]) {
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
}
