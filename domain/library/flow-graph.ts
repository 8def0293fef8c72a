import type { OpError } from '../sync/op.js';

export const BRANCH_CAP = 10;
export const NODE_CAP = 1_000;

export interface FlowNode {
  readonly id: string;
  readonly moveId: string;
  readonly x?: number;
  readonly y?: number;
}

export interface FlowEdge {
  readonly id: string;
  readonly from: string;
  readonly to: string;
  readonly label?: string;
  readonly notes?: string;
}

export interface FlowGraph {
  readonly rootNodeId?: string;
  readonly nodes: readonly FlowNode[];
  readonly edges: readonly FlowEdge[];
}

/** Why a graph cannot be saved. Merges, loops, paths that just end and empty graphs are fine. */
export function graphError({ rootNodeId, nodes, edges }: FlowGraph): OpError | undefined {
  if (nodes.length > NODE_CAP) return invalid('nodes', `holds more than ${NODE_CAP} nodes`);
  const branches = new Map<string, number>();
  for (const [index, { id }] of nodes.entries()) {
    if (branches.has(id)) return invalid(`nodes[${index}].id`, 'is the id of another node too');
    branches.set(id, 0);
  }
  if (rootNodeId !== undefined && !branches.has(rootNodeId)) {
    return invalid('rootNodeId', 'names no node of this flow');
  }

  const edgeIds = new Set<string>();
  for (const [index, { id, from, to }] of edges.entries()) {
    if (edgeIds.has(id)) return invalid(`edges[${index}].id`, 'is the id of another edge too');
    edgeIds.add(id);
    const count = branches.get(from);
    if (count === undefined) return invalid(`edges[${index}].from`, 'names no node of this flow');
    if (!branches.has(to)) return invalid(`edges[${index}].to`, 'names no node of this flow');
    if (count === BRANCH_CAP) {
      const message = `At most ${BRANCH_CAP} branches may leave one node.`;
      return { code: 'BRANCH_CAP_REACHED', message, path: `payload.edges[${index}]`, gate: 'cap' };
    }
    branches.set(from, count + 1);
  }
  return undefined;
}

function invalid(field: string, problem: string): OpError {
  const path = `payload.${field}`;
  return { code: 'INVALID_OP', message: `${path} ${problem}.`, path };
}
