import type { StepName } from './move-names.js';
import { isMerge, reach, type Link, type StepGraph } from './step-graph.js';
import { swapLink } from './step-order.js';

export interface OutlineBranch {
  readonly edgeId: string;
  readonly to: string;
  readonly label?: string;
  readonly notes?: string;
}

export interface OutlineNode {
  readonly id: string;
  readonly moveId: string;
  readonly moveName: string | null;
  readonly branches: readonly OutlineBranch[];
  /** Out of the outline's `branchCap`. */
  readonly branchesUsed: number;
  readonly incoming: readonly { readonly edgeId: string; readonly from: string }[];
  readonly merge: boolean;
  /** Whether the root leads here. */
  readonly reachable: boolean;
  readonly canMoveUp: boolean;
  readonly canMoveDown: boolean;
}

export function outlineNodes(graph: StepGraph, nameOf: StepName): OutlineNode[] {
  const reached = graph.root === undefined ? undefined : reach(graph.root);
  return [...graph.steps.values()].map((step) => ({
    id: step.node.id,
    moveId: step.node.moveId,
    moveName: nameOf(step),
    branches: step.branches.map(outlineBranch),
    branchesUsed: step.branches.length,
    incoming: step.incoming.map(({ edge }) => ({ edgeId: edge.id, from: edge.from })),
    merge: isMerge(step),
    reachable: reached?.has(step) ?? false,
    canMoveUp: swapLink(graph, step, 'up') !== undefined,
    canMoveDown: swapLink(graph, step, 'down') !== undefined,
  }));
}

function outlineBranch({ edge: { id, to, label, notes } }: Link): OutlineBranch {
  return {
    edgeId: id,
    to,
    ...(label === undefined ? {} : { label }),
    ...(notes === undefined ? {} : { notes }),
  };
}
