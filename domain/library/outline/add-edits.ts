import { outlineMessages } from '../../messages/en/outline.js';
import type { FlowEdge, FlowNode } from '../flow-graph.js';
import type { Flow } from '../flow.js';
import { edited, NO_SUCH_EDGE, NO_SUCH_NODE, refused, type EditResult } from './edit-result.js';

/** A step to add, and the one edge that comes with it. */
export interface NewStep {
  readonly node: FlowNode;
  readonly edge: Omit<FlowEdge, 'from' | 'to'>;
}

/** Extends a dangling end, or goes in between a step and its only next one. */
export function addNext(flow: Flow, nodeId: string, step: NewStep): EditResult {
  const [next, another] = flow.edges.filter(({ from }) => from === nodeId);
  if (next === undefined) return addBranch(flow, nodeId, step);
  if (another === undefined) return insertStep(flow, next.id, step);
  return refused('nodeId', outlineMessages.severalBranches());
}

export function addBranch(flow: Flow, nodeId: string, { node, edge }: NewStep): EditResult {
  if (!flow.nodes.some(({ id }) => id === nodeId)) return NO_SUCH_NODE;
  return edited({
    ...flow,
    nodes: [...flow.nodes, { ...node }],
    edges: [...flow.edges, { ...edge, from: nodeId, to: node.id }],
  });
}

/** The old edge leads to the new step, since its label is the condition for going that way. */
export function insertStep(flow: Flow, edgeId: string, { node, edge }: NewStep): EditResult {
  const split = flow.edges.find(({ id }) => id === edgeId);
  if (split === undefined) return NO_SUCH_EDGE;
  const edges = flow.edges.map((old) => (old === split ? { ...old, to: node.id } : old));
  return edited({
    ...flow,
    nodes: [...flow.nodes, { ...node }],
    edges: [...edges, { ...edge, from: node.id, to: split.to }],
  });
}

/** Joins two steps that exist, which makes a merge or a loop. */
export function connect(flow: Flow, edge: FlowEdge): EditResult {
  return edited({ ...flow, edges: [...flow.edges, { ...edge }] });
}
