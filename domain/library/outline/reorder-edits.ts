import { outlineMessages } from '../../messages/en/outline.js';
import type { FlowNode } from '../flow-graph.js';
import type { Flow } from '../flow.js';
import { edited, NO_SUCH_EDGE, NO_SUCH_NODE, refused, type EditResult } from './edit-result.js';
import { stepGraph } from './step-graph.js';
import { swapLink, type Direction } from './step-order.js';

/**
 * Two neighbours trade places. Each keeps its id, move and other fields, while edges, canvas
 * positions and being the root stay with the place.
 */
export function moveStep(flow: Flow, nodeId: string, direction: Direction): EditResult {
  const graph = stepGraph(flow);
  const step = graph.steps.get(nodeId);
  if (step === undefined) return NO_SUCH_NODE;
  const link = swapLink(graph, step, direction);
  if (link === undefined) {
    return refused('direction', outlineMessages.cannotMoveStep());
  }
  const [a, b] = [link.from.node, link.to.node];
  const swap = (id: string): string => (id === a.id ? b.id : id === b.id ? a.id : id);
  return edited({
    ...flow,
    ...(flow.rootNodeId === undefined ? {} : { rootNodeId: swap(flow.rootNodeId) }),
    nodes: flow.nodes.map((node) =>
      node === a ? placedAt(b, a) : node === b ? placedAt(a, b) : node,
    ),
    edges: flow.edges.map((edge) => ({ ...edge, from: swap(edge.from), to: swap(edge.to) })),
  });
}

/** Branches have no rank but their order in `edges`, so two of them trade places there. */
export function moveBranch(flow: Flow, edgeId: string, direction: Direction): EditResult {
  const moved = flow.edges.find(({ id }) => id === edgeId);
  if (moved === undefined) return NO_SUCH_EDGE;
  const branches = flow.edges.filter(({ from }) => from === moved.from);
  const other = branches[branches.indexOf(moved) + (direction === 'up' ? -1 : 1)];
  if (other === undefined) return refused('direction', outlineMessages.noBranchThatWay());
  const edges = flow.edges.map((edge) => (edge === moved ? other : edge === other ? moved : edge));
  return edited({ ...flow, edges });
}

function placedAt(node: FlowNode, place: FlowNode): Flow['nodes'][number] {
  const placed = { ...node };
  for (const axis of ['x', 'y'] as const) {
    if (place[axis] === undefined) delete placed[axis];
    else placed[axis] = place[axis];
  }
  return placed;
}
