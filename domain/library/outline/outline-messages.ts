export type Severity = 'error' | 'warn' | 'info';

/**
 * Codes are stable, so a translation is another table with the same keys and placeholders.
 * An error is a fault that keeps the graph from being saved.
 */
export const OUTLINE_MESSAGES = {
  TOO_MANY_NODES: ['error', 'This flow has {count} steps, and only {cap} can be saved.'],
  TOO_MANY_BRANCHES: ['error', '{count} branches leave “{move}”, and only {cap} can be saved.'],
  DUPLICATE_NODE_ID: ['error', 'Two steps share one id, so only the first is shown.'],
  DUPLICATE_EDGE_ID: ['error', 'Two sequences share one id, so only one is shown.'],
  EDGE_END_MISSING: ['error', 'A sequence joins a step that is not in this flow.'],
  ROOT_MISSING: ['error', 'The root is a step that is not in this flow.'],
  NO_ROOT: ['warn', 'Choose the step that this flow starts from.'],
  UNREACHABLE: ['warn', 'Nothing leads from the root to the part that starts at “{move}”.'],
  UNKNOWN_MOVE: ['warn', 'The move of this step cannot be found.'],
  BRANCHES_ALMOST_FULL: ['warn', '“{move}” uses {count} of {cap} branches, so one more will fit.'],
  BRANCHES_FULL: ['warn', '“{move}” uses all {cap} branches, so no more will fit.'],
  REPEATED_BRANCH: ['warn', 'Two branches from “{move}” reach one step under the same label.'],
  EMPTY_FLOW: ['info', 'Add a first move to begin this flow.'],
  DANGLING_END: ['info', 'Nothing follows “{move}” yet.'],
  SELF_LOOP: ['info', '“{move}” leads straight back to itself.'],
} as const satisfies Record<string, readonly [Severity, string]>;

export type OutlineMessageCode = keyof typeof OUTLINE_MESSAGES;

/** Stands for `{move}` in a sentence when the move has no known name. */
export const UNKNOWN_MOVE_NAME = 'Unknown move';

export const PATH_NAME = 'Path {number}';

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

export function outlineMessage({ params = {}, ...finding }: Finding): OutlineMessage {
  const [severity, sentence] = OUTLINE_MESSAGES[finding.code];
  return { ...finding, severity, params, text: fillIn(sentence, params) };
}

export function fillIn(sentence: string, params: MessageParams): string {
  return sentence.replace(/\{(\w+)\}/g, (_, key: string) => `${params[key] ?? UNKNOWN_MOVE_NAME}`);
}
