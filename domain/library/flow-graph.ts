import { flowMessages } from '../messages/en/flow.js';
import { withParams, type FieldProblem } from '../messages/field-problem.js';
import { opError, type OpError } from '../sync/op.js';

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
  if (nodes.length > NODE_CAP)
    return invalid('nodes', withParams(flowMessages.tooManyNodes, { max: NODE_CAP }));
  const branches = new Map<string, number>();
  for (const [index, { id }] of nodes.entries()) {
    if (branches.has(id)) return invalid(`nodes[${index}].id`, flowMessages.repeatedNodeId);
    branches.set(id, 0);
  }
  if (rootNodeId !== undefined && !branches.has(rootNodeId)) {
    return invalid('rootNodeId', flowMessages.unknownNode);
  }

  const edgeIds = new Set<string>();
  for (const [index, { id, from, to }] of edges.entries()) {
    if (edgeIds.has(id)) return invalid(`edges[${index}].id`, flowMessages.repeatedEdgeId);
    edgeIds.add(id);
    const count = branches.get(from);
    if (count === undefined) return invalid(`edges[${index}].from`, flowMessages.unknownNode);
    if (!branches.has(to)) return invalid(`edges[${index}].to`, flowMessages.unknownNode);
    if (count === BRANCH_CAP) {
      const message = flowMessages.branchCap({ max: BRANCH_CAP });
      return opError('BRANCH_CAP_REACHED', message, {
        path: `payload.edges[${index}]`,
        gate: 'cap',
      });
    }
    branches.set(from, count + 1);
  }
  return undefined;
}

function invalid(field: string, problem: FieldProblem): OpError {
  const path = `payload.${field}`;
  return opError('INVALID_OP', problem({ path }), { path });
}
