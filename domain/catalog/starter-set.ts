import type { JsonObject } from '../json/json-value.js';
import type { DecidedEvent, PushContext } from '../sync/decide-push.js';
import type { ParsedOp } from '../sync/parse-op.js';
import { decideCatalogBatch } from './decide-catalog.js';
import { STARTER_FLOWS, type StarterFlow } from './starter-flows.js';
import { STARTER_MOVES, starterId } from './starter-moves.js';

/** The starter set, as an admin would send it. */
export function starterOps(): JsonObject[] {
  const upsert = (entityType: string, number: number, payload: JsonObject): JsonObject => ({
    opType: 'UPSERT',
    entityType,
    entityId: starterId(number),
    payload,
  });
  return [
    ...Object.values(STARTER_MOVES).map(([number, name, tags, notes]) =>
      upsert('move', number, { name, notes, tags: tags.split(' ') }),
    ),
    ...STARTER_FLOWS.map((flow) => upsert('flow', flow.number, flowPayload(flow))),
  ];
}

/** Only a stream that has never held anything is seeded, so nothing an admin did is undone. */
export function decideSeed(
  context: PushContext,
  ops: readonly ParsedOp[],
): { events: DecidedEvent[] } {
  return context.state.head.oplogId === 0 ? decideCatalogBatch(context, ops) : { events: [] };
}

function flowPayload({ name, notes, links }: StarterFlow): JsonObject {
  const keys = [...new Set(links.flatMap(([from, to]) => [from, to]))];
  return {
    name,
    notes,
    rootNodeId: keys[0] ?? null,
    nodes: keys.map((id) => ({ id, moveId: starterId(STARTER_MOVES[id][0]) })),
    edges: links.map(([from, to, label]) => ({
      id: `${from}-${to}`,
      from,
      to,
      ...(label === undefined ? {} : { label }),
    })),
  };
}
