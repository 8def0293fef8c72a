import { BRANCH_CAP } from '../flow-graph.js';
import type { Flow } from '../flow.js';
import { edited, NO_SUCH_EDGE, NO_SUCH_NODE, type EditResult } from './edit-result.js';
import { only, reach, stepGraph, type Step } from './step-graph.js';

type Edges = Flow['edges'];

/** Removes one step and no other. A root hands over to its only next step, if it has one. */
export function deleteStep(flow: Flow, nodeId: string): EditResult {
  if (!flow.nodes.some(({ id }) => id === nodeId)) return NO_SUCH_NODE;
  const edges = flow.edges.filter(({ from, to }) => from !== nodeId || to !== nodeId);
  const rest: Flow = {
    ...flow,
    nodes: flow.nodes.filter(({ id }) => id !== nodeId),
    edges: bypass(edges, nodeId).filter(({ from, to }) => from !== nodeId && to !== nodeId),
  };
  if (flow.rootNodeId === nodeId) {
    const next = only(edges.filter(({ from }) => from === nodeId));
    if (next === undefined) delete rest.rootNodeId;
    else rest.rootNodeId = next.to;
  }
  return edited(rest);
}

/** Removes an edge, and the steps that no path reaches without it. */
export function deleteBranch(flow: Flow, edgeId: string): EditResult {
  if (!flow.edges.some(({ id }) => id === edgeId)) return NO_SUCH_EDGE;
  const { starts, links } = stepGraph(flow);
  const reached = new Set<Step>();
  for (const start of starts) reach(start, reached, links.get(edgeId));
  const lost = new Set(flow.nodes.map(({ id }) => id));
  for (const { node } of reached) lost.delete(node.id);
  return edited({
    ...flow,
    nodes: flow.nodes.filter(({ id }) => !lost.has(id)),
    edges: flow.edges.filter(({ id, from }) => id !== edgeId && !lost.has(from)),
  });
}

/** Removes an edge and keeps every step. */
export function disconnect(flow: Flow, edgeId: string): EditResult {
  const edges = flow.edges.filter(({ id }) => id !== edgeId);
  return edges.length === flow.edges.length ? NO_SUCH_EDGE : edited({ ...flow, edges });
}

/** Joins what leads to a node with what follows it, where that takes no new edge. */
function bypass(edges: Edges, nodeId: string): Edges {
  const branches = edges.filter(({ from }) => from === nodeId);
  const next = only(branches);
  if (next !== undefined) {
    return edges.map((edge) => (edge.to === nodeId ? { ...edge, to: next.to } : edge));
  }
  const entry = only(edges.filter(({ to }) => to === nodeId));
  if (entry === undefined) return edges;
  const siblings = edges.filter(({ from }) => from === entry.from).length - 1;
  if (siblings + branches.length > BRANCH_CAP) return edges;
  const lifted = branches.map((edge) => ({ ...edge, from: entry.from }));
  return edges.flatMap((edge) => (edge === entry ? lifted : [edge]));
}
