import type { Catalogue } from '../../messages/message.js';
import { BRANCH_CAP, NODE_CAP, type FlowGraph } from '../flow-graph.js';
import type { StepName } from './move-names.js';
import { OUTLINE_LIMITS } from './outline-limits.js';
import { OUTLINE_MESSAGES, outlineMessage } from './outline-messages.js';
import type { Finding, OutlineMessage, Severity } from './outline-messages.js';
import type { Step, StepGraph } from './step-graph.js';

export interface Validation {
  /** The most severe first, cut at the limit. */
  readonly messages: readonly OutlineMessage[];
  /** Counts those that were cut too. */
  readonly messageCounts: Readonly<Record<Severity, number>>;
}

export function validateOutline(
  flow: FlowGraph,
  graph: StepGraph,
  nameOf: StepName,
  catalogue: Catalogue,
): Validation {
  const found: Record<Severity, Finding[]> = { error: [], warn: [], info: [] };
  const keep = (findings: Iterable<Finding>): void => {
    for (const finding of findings) found[OUTLINE_MESSAGES[finding.code][0]].push(finding);
  };
  keep(flowFindings(flow, graph));
  for (const step of graph.steps.values()) keep(stepFindings(graph, step, nameOf(step)));
  const { error, warn, info } = found;
  return {
    messages: [...error, ...warn, ...info]
      .slice(0, OUTLINE_LIMITS.messages)
      .map((finding) => outlineMessage(finding, catalogue)),
    messageCounts: { error: error.length, warn: warn.length, info: info.length },
  };
}

function* flowFindings(flow: FlowGraph, { root, steps }: StepGraph): Generator<Finding> {
  const count = flow.nodes.length;
  if (count > NODE_CAP) yield { code: 'TOO_MANY_NODES', params: { count, cap: NODE_CAP } };
  if (flow.rootNodeId === undefined) yield { code: count === 0 ? 'EMPTY_FLOW' : 'NO_ROOT' };
  else if (root === undefined) yield { code: 'ROOT_MISSING' };
  for (const nodeId of repeatedIds(flow.nodes)) yield { code: 'DUPLICATE_NODE_ID', nodeId };
  for (const edgeId of repeatedIds(flow.edges)) yield { code: 'DUPLICATE_EDGE_ID', edgeId };
  for (const { id: edgeId, from, to } of flow.edges) {
    if (!steps.has(from) || !steps.has(to)) yield { code: 'EDGE_END_MISSING', edgeId };
  }
}

function* stepFindings(graph: StepGraph, step: Step, move: string | null): Generator<Finding> {
  const nodeId = step.node.id;
  const about = { nodeId, params: { move } };
  if (move === null) yield { code: 'UNKNOWN_MOVE', nodeId };
  if (graph.root !== undefined && step !== graph.root && graph.starts.has(step)) {
    yield { code: 'UNREACHABLE', ...about };
  }

  const count = step.branches.length;
  const usage = { nodeId, params: { move, count, cap: BRANCH_CAP } };
  if (count === 0) yield { code: 'DANGLING_END', ...about };
  else if (count === BRANCH_CAP - 1) yield { code: 'BRANCHES_ALMOST_FULL', ...usage };
  else if (count === BRANCH_CAP) yield { code: 'BRANCHES_FULL', ...usage };
  else if (count > BRANCH_CAP) yield { code: 'TOO_MANY_BRANCHES', ...usage };

  const seen = new Set<string>();
  for (const { edge, to } of step.branches) {
    const key = JSON.stringify([edge.to, edge.label ?? '']);
    if (seen.has(key)) yield { code: 'REPEATED_BRANCH', ...about, edgeId: edge.id };
    else if (to === step) yield { code: 'SELF_LOOP', ...about, edgeId: edge.id };
    seen.add(key);
  }
}

function repeatedIds(items: readonly { readonly id: string }[]): Set<string> {
  const seen = new Set<string>();
  const repeated = new Set<string>();
  for (const { id } of items) (seen.has(id) ? repeated : seen).add(id);
  return repeated;
}
