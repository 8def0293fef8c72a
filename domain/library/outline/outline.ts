import { outlineMessages } from '../../messages/en/outline.js';
import { ENGLISH, worded } from '../../messages/format.js';
import type { Catalogue, Worded } from '../../messages/message.js';
import { BRANCH_CAP } from '../flow-graph.js';
import type { Flow } from '../flow.js';
import { stepNames, type MoveNameLookup } from './move-names.js';
import { formatCursor, parseCursor, type PageStart } from './outline-cursor.js';
import { jsonBytes, OUTLINE_LIMITS } from './outline-limits.js';
import { outlineNodes, type OutlineNode } from './outline-nodes.js';
import { outlinePath, type OutlinePath } from './outline-path.js';
import { stepGraph } from './step-graph.js';
import { validateOutline, type Validation } from './validate-outline.js';
import { walkPaths } from './walk-paths.js';

export interface OutlineOptions {
  readonly moveName: MoveNameLookup;
  /** The `next` of the page before. */
  readonly after?: string;
  readonly limit?: number;
  /** The language of path names and messages. */
  readonly catalogue?: Catalogue;
}

export interface FlowOutline extends Validation {
  readonly name: string;
  readonly rootNodeId: string | null;
  readonly branchCap: number;
  readonly nodes: readonly OutlineNode[];
  readonly danglingNodeIds: readonly string[];
  readonly items: readonly OutlinePath[];
  readonly next: string | null;
}

export type OutlineResult =
  | { readonly ok: true; readonly outline: FlowOutline }
  | ({ readonly ok: false; readonly code: 'INVALID_CURSOR' } & Worded);

const FIRST_PAGE: PageStart = { number: 1, start: 0, choices: [] };

/** One page of a flow's paths, with all that describes the flow as a whole. */
export function flowOutline(flow: Flow, options: OutlineOptions): OutlineResult {
  const { moveName, after, limit, catalogue = ENGLISH } = options;
  const graph = stepGraph(flow);
  const from = after === undefined ? FIRST_PAGE : parseCursor(graph, after);
  if (from === undefined) {
    return { ok: false, code: 'INVALID_CURSOR', ...worded(outlineMessages.badCursor(), catalogue) };
  }

  const nameOf = stepNames(graph, moveName);
  const nodes = outlineNodes(graph, nameOf);
  const items: OutlinePath[] = [];
  const outline: FlowOutline = {
    name: flow.name,
    rootNodeId: graph.root?.node.id ?? null,
    branchCap: BRANCH_CAP,
    nodes,
    danglingNodeIds: nodes.filter(({ branchesUsed }) => branchesUsed === 0).map(({ id }) => id),
    ...validateOutline(flow, graph, nameOf, catalogue),
    items,
    next: null,
  };

  const most = pageSize(limit);
  let bytes = jsonBytes(outline);
  for (const path of walkPaths(graph, from)) {
    const number = from.number + items.length;
    const item = outlinePath(path, number, nameOf, catalogue);
    bytes += jsonBytes(item) + ','.length;
    // The first path always goes in, so that paging always advances.
    if (items.length === most || (items.length > 0 && bytes > OUTLINE_LIMITS.pageBytes)) {
      return { ok: true, outline: { ...outline, next: formatCursor(graph, { ...path, number }) } };
    }
    items.push(item);
  }
  return { ok: true, outline };
}

function pageSize(limit: number | undefined): number {
  if (limit === undefined || Number.isNaN(limit)) return OUTLINE_LIMITS.defaultPaths;
  return Math.min(Math.max(Math.floor(limit), 1), OUTLINE_LIMITS.maxPaths);
}
