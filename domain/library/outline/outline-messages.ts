import { outlineMessages } from '../../messages/en/outline.js';
import { formatMessage } from '../../messages/format.js';
import type { Catalogue, Message } from '../../messages/message.js';

export type Severity = 'error' | 'warn' | 'info';

type Entry = readonly [
  Severity,
  (params: { move: string | number; count: number; cap: number }) => Message,
];

/** Codes are stable. An error is a fault that keeps the graph from being saved. */
export const OUTLINE_MESSAGES = {
  TOO_MANY_NODES: ['error', outlineMessages.tooManyNodes],
  TOO_MANY_BRANCHES: ['error', outlineMessages.tooManyBranches],
  DUPLICATE_NODE_ID: ['error', outlineMessages.duplicateNodeId],
  DUPLICATE_EDGE_ID: ['error', outlineMessages.duplicateEdgeId],
  EDGE_END_MISSING: ['error', outlineMessages.edgeEndMissing],
  ROOT_MISSING: ['error', outlineMessages.rootMissing],
  NO_ROOT: ['warn', outlineMessages.noRoot],
  UNREACHABLE: ['warn', outlineMessages.unreachable],
  UNKNOWN_MOVE: ['warn', outlineMessages.unknownMove],
  BRANCHES_ALMOST_FULL: ['warn', outlineMessages.branchesAlmostFull],
  BRANCHES_FULL: ['warn', outlineMessages.branchesFull],
  REPEATED_BRANCH: ['warn', outlineMessages.repeatedBranch],
  EMPTY_FLOW: ['info', outlineMessages.emptyFlow],
  DANGLING_END: ['info', outlineMessages.danglingEnd],
  SELF_LOOP: ['info', outlineMessages.selfLoop],
} as const satisfies Record<string, Entry>;

export type OutlineMessageCode = keyof typeof OUTLINE_MESSAGES;

export type MessageParams = Readonly<Record<string, string | number | null>>;

export interface Finding {
  readonly code: OutlineMessageCode;
  readonly nodeId?: string;
  readonly edgeId?: string;
  readonly params?: MessageParams;
}

export interface OutlineMessage extends Finding {
  readonly severity: Severity;
  readonly params: MessageParams;
  readonly text: string;
}

export function outlineMessage(
  { params = {}, ...finding }: Finding,
  catalogue: Catalogue,
): OutlineMessage {
  const [severity, sentence]: Entry = OUTLINE_MESSAGES[finding.code];
  const move = params.move ?? formatMessage(outlineMessages.unknownMoveName(), catalogue);
  const message = sentence({ move, count: Number(params.count), cap: Number(params.cap) });
  return { ...finding, severity, params, text: formatMessage(message, catalogue) };
}
