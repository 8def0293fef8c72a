import type { Flow } from '../../library/flow.js';
import { OVERRIDE_TAG, type Move } from '../../library/move.js';
import { jsonBytes } from '../../library/outline/outline-limits.js';
import { LIMITS } from '../../log/limits.js';
import { versionData } from '../../sync/decision.js';
import type { StateView } from '../../sync/state-view.js';
import type { FlowSnapshot, SharedMove } from './shared-flow.js';

/**
 * An inbox item is one entity, and has a few fields besides its snapshot. Saving writes the item,
 * the flow and up to 1,000 moves, which at this size is always less than one event holds.
 */
export const SNAPSHOT_BYTES = LIMITS.entityBytes - 4 * 1024;

const UUID_LENGTH = 36;
const MOVES_PER_LOAD = 100;
const OVERRIDES_READ = 1_000;

/** `complete` is cleared by a read of something that is not loaded: see `HeadState`. */
type Loading = StateView & { readonly complete?: boolean };

function defined<T extends object>(fields: T): T {
  return Object.fromEntries(Object.entries(fields).filter(([, it]) => it !== undefined)) as T;
}

export function moveContent({
  name,
  notes,
  tags,
  links,
}: Omit<SharedMove, 'id'>): Omit<SharedMove, 'id' | 'catalogId'> {
  return defined({ name, notes, tags, links });
}

/** Whether it fits an inbox item, and its flow still fits once the nodes name moves by UUID. */
export function fitsInbox({ flow, moves }: FlowSnapshot): boolean {
  const saved = jsonBytes(flow) + flow.nodes.length * UUID_LENGTH;
  return saved <= LIMITS.entityBytes && jsonBytes({ flow, moves }) <= SNAPSHOT_BYTES;
}

/**
 * Copies the allowed fields one by one, so that no other can get out, and numbers the ids afresh.
 * Default moves have no name until `withCatalog`. Undefined if the flow is too large to share.
 */
export function takeSnapshot(state: Loading, flow: Flow): FlowSnapshot | undefined {
  const moveIds = [...new Set(flow.nodes.map(({ moveId }) => moveId))];
  const moves = readMoves(state, moveIds);
  if (moves === undefined) return undefined;
  const moveIdOf = numbering('m', moveIds);
  const nodeIdOf = numbering(
    'n',
    flow.nodes.map(({ id }) => id),
  );
  const copy = defined({
    name: flow.name,
    notes: flow.notes,
    rootNodeId: flow.rootNodeId && nodeIdOf(flow.rootNodeId),
    nodes: flow.nodes.map(({ id, moveId, x, y }) =>
      defined({ id: nodeIdOf(id), moveId: moveIdOf(moveId), x, y }),
    ),
    edges: flow.edges.map(({ from, to, label, notes }, index) =>
      defined({ id: `e${index + 1}`, from: nodeIdOf(from), to: nodeIdOf(to), label, notes }),
    ),
  });
  const snapshot = { flow: copy, moves };
  return fitsInbox(snapshot) ? snapshot : undefined;
}

/** Names the default moves. `whole` gives their notes and links too, in place of their ids. */
export function withCatalog(
  catalog: StateView,
  { flow, moves }: FlowSnapshot,
  form: 'whole' | 'named',
): FlowSnapshot {
  const filled = moves.map((move): SharedMove => {
    const { id, catalogId } = move;
    if (catalogId === undefined) return move;
    const held = catalog.entity({ entityType: 'move', entityId: catalogId });
    const data = held && (held.data ?? versionData(catalog, held, held.revision - 1));
    const content = moveContent((data as Move | null | undefined) ?? move);
    return form === 'whole' ? { id, ...content } : { id, catalogId, name: content.name };
  });
  return { flow, moves: filled };
}

function numbering(prefix: string, ids: readonly string[]): (id: string) => string {
  const places = new Map(ids.map((id, index) => [id, index + 1]));
  return (id) => `${prefix}${places.get(id)}`;
}

/** A few at a time, so that a thousand huge moves are never in memory together. */
function readMoves(state: Loading, moveIds: readonly string[]): SharedMove[] | undefined {
  const moves: SharedMove[] = [];
  let overrides: Map<string, Move> | undefined;
  let bytes = 0;
  for (let from = 0; from < moveIds.length; from += MOVES_PER_LOAD) {
    const ids = moveIds.slice(from, from + MOVES_PER_LOAD);
    const own = ids.map((entityId) => state.entity({ entityType: 'move', entityId })?.data);
    if (state.complete === false) return undefined;
    for (const [index, catalogId] of ids.entries()) {
      const id = `m${moves.length + 1}`;
      const data =
        (own[index] as Move | undefined) ?? (overrides ??= overridesIn(state)).get(catalogId);
      const move = data ? { id, ...moveContent(data) } : { id, catalogId, name: '' };
      bytes += jsonBytes(move);
      if (bytes > SNAPSHOT_BYTES) return undefined;
      moves.push(move);
    }
  }
  return moves;
}

/** A flow is shared as its owner sees it, with their own versions of default moves. */
function overridesIn(state: StateView): Map<string, Move> {
  const overrides = new Map<string, Move>();
  for (const ref of state.tagged(OVERRIDE_TAG, OVERRIDES_READ)) {
    const move = state.entity(ref)?.data as Move | undefined;
    if (move?.overridesMoveId && !move.conflictOf) overrides.set(move.overridesMoveId, move);
  }
  return overrides;
}
