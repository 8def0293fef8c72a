import { jsonBytes, OUTLINE_LIMITS } from './outline-limits.js';
import type { Step, StepGraph } from './step-graph.js';

export type MoveNameLookup = (moveId: string) => string | undefined;

/** Null for a move that the lookup does not know. */
export type StepName = (step: Step) => string | null;

/** Looks each move up once. If the names are too large together, each gets an equal share. */
export function stepNames({ steps }: StepGraph, moveName: MoveNameLookup): StepName {
  const names = new Map<string, string | undefined>();
  let bytes = 0;
  for (const { node } of steps.values()) {
    if (!names.has(node.moveId)) names.set(node.moveId, moveName(node.moveId));
    bytes += jsonBytes(names.get(node.moveId) ?? '');
  }
  if (bytes > OUTLINE_LIMITS.nameBytes) {
    const share = OUTLINE_LIMITS.nameBytes / steps.size;
    for (const [id, name] of names) if (name !== undefined) names.set(id, shorten(name, share));
  }
  return ({ node }) => names.get(node.moveId) ?? null;
}

/** Cuts between characters, since half of a surrogate pair fails a strict decoder. */
function shorten(name: string, bytes: number): string {
  if (jsonBytes(name) <= bytes) return name;
  let kept = '';
  let room = bytes - jsonBytes('…');
  for (const character of name) {
    room -= jsonBytes(character) - '""'.length;
    if (room < 0) break;
    kept += character;
  }
  return `${kept}…`;
}
