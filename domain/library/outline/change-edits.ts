import type { FlowNode } from '../flow-graph.js';
import type { Flow } from '../flow.js';
import { edited, NO_SUCH_EDGE, NO_SUCH_NODE, type EditResult } from './edit-result.js';

/** As in a payload, an omitted field keeps its value and `null` removes it. */
export interface SequenceChange {
  readonly label?: string | null;
  readonly notes?: string | null;
}

/** Gives the root the move of `node`. A flow with no root gets `node` itself as its root. */
export function replaceRoot(flow: Flow, node: FlowNode): EditResult {
  const root = flow.nodes.find(({ id }) => id === flow.rootNodeId);
  if (root !== undefined) return replaceMove(flow, root.id, node.moveId);
  return edited({ ...flow, rootNodeId: node.id, nodes: [...flow.nodes, { ...node }] });
}

export function setRoot(flow: Flow, nodeId: string): EditResult {
  if (!flow.nodes.some(({ id }) => id === nodeId)) return NO_SUCH_NODE;
  return edited({ ...flow, rootNodeId: nodeId });
}

export function replaceMove(flow: Flow, nodeId: string, moveId: string): EditResult {
  if (!flow.nodes.some(({ id }) => id === nodeId)) return NO_SUCH_NODE;
  const nodes = flow.nodes.map((node) => (node.id === nodeId ? { ...node, moveId } : node));
  return edited({ ...flow, nodes });
}

export function editSequence(flow: Flow, edgeId: string, change: SequenceChange): EditResult {
  const before = flow.edges.find(({ id }) => id === edgeId);
  if (before === undefined) return NO_SUCH_EDGE;
  const after = { ...before };
  for (const field of ['label', 'notes'] as const) {
    const text = change[field];
    if (text === null) delete after[field];
    else if (text !== undefined) after[field] = text;
  }
  return edited({ ...flow, edges: flow.edges.map((edge) => (edge === before ? after : edge)) });
}
