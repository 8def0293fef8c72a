import type { FlowEdge, FlowGraph, FlowNode } from '../flow-graph.js';

/** A node with its edges at hand, in the flow's order. */
export interface Step {
  readonly node: FlowNode;
  readonly branches: Link[];
  readonly incoming: Link[];
}

export interface Link {
  readonly edge: FlowEdge;
  readonly from: Step;
  readonly to: Step;
  /** Its index in `from.branches`. */
  readonly place: number;
}

export interface StepGraph {
  readonly steps: ReadonlyMap<string, Step>;
  readonly links: ReadonlyMap<string, Link>;
  readonly root: Step | undefined;
  /** Where paths begin: the root, then the fewest steps that lead to all the rest. */
  readonly starts: ReadonlySet<Step>;
}

/** Takes drafts too: the first holder of an id wins, and an edge that lacks an end is left out. */
export function stepGraph({ rootNodeId, nodes, edges }: FlowGraph): StepGraph {
  const steps = new Map<string, Step>();
  for (const node of nodes) {
    if (!steps.has(node.id)) steps.set(node.id, { node, branches: [], incoming: [] });
  }
  const links = new Map<string, Link>();
  for (const edge of edges) {
    const from = steps.get(edge.from);
    const to = steps.get(edge.to);
    if (from === undefined || to === undefined || links.has(edge.id)) continue;
    const link = { edge, from, to, place: from.branches.length };
    links.set(edge.id, link);
    from.branches.push(link);
    to.incoming.push(link);
  }
  const root = rootNodeId === undefined ? undefined : steps.get(rootNodeId);
  return { steps, links, root, starts: findStarts([...steps.values()], root) };
}

/** Adds to `reached` all that `start` leads to without crossing `except`. */
export function reach(start: Step, reached = new Set<Step>(), except?: Link): Set<Step> {
  const pending = [start];
  for (let step = pending.pop(); step !== undefined; step = pending.pop()) {
    if (reached.has(step)) continue;
    reached.add(step);
    for (const link of step.branches) if (link !== except) pending.push(link.to);
  }
  return reached;
}

export function isMerge(step: Step): boolean {
  return step.incoming.length > 1;
}

export function only<T>(list: readonly T[]): T | undefined {
  return list.length === 1 ? list[0] : undefined;
}

function findStarts(steps: readonly Step[], root: Step | undefined): Set<Step> {
  const first = root === undefined ? [] : [root];
  // No candidate leads to a later one, so a backward pass drops all that another one leads to.
  const candidates = unreached([...first, ...steps]);
  return new Set([...first, ...unreached(candidates.reverse()).reverse()]);
}

/** The steps that no earlier one in the list leads to. */
function unreached(steps: readonly Step[]): Step[] {
  const reached = new Set<Step>();
  return steps.filter((step) => {
    const isNew = !reached.has(step);
    reach(step, reached);
    return isNew;
  });
}
