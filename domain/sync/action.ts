import type { Decision, DecisionContext } from './decision.js';
import type { EntityType, Registry } from './entity-type.js';
import { OP_TYPES, type Op } from './op.js';

/**
 * An op that asks the server to do something, where an edit says what to store. Its entity type
 * lists the op type under `actions`. Only the server holds the rule, so a client stays small.
 */
export interface Action {
  readonly opType: string;
  readonly entityType: string;
  readonly decide: (context: DecisionContext, op: Op) => Decision;
}

export function isAction(type: EntityType, opType: string): boolean {
  return type.actions?.includes(opType) ?? false;
}

export function opTypesOf(registry: Registry): string[] {
  const actions = [...registry.values()].flatMap((type) => type.actions ?? []);
  return [...new Set([...OP_TYPES, ...actions])];
}
