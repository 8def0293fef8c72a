import type { StepGraph } from './step-graph.js';
import { walkPaths, type Position } from './walk-paths.js';

/** The first path of a page, and its number in the whole list. */
export interface PageStart extends Position {
  readonly number: number;
}

// A choice is one digit. Only a draft over the branch cap needs the longer form, as in `_12_`.
const CHOICE = /\d|_\d+_/g;
const CURSOR = /^([1-9]\d{0,14})-(\d+)-([\d_]*)-[\da-z]+$/;

export function formatCursor(graph: StepGraph, { number, start, choices }: PageStart): string {
  const digits = choices.map((choice) => (choice < 10 ? choice : `_${choice}_`)).join('');
  const body = `${number}-${start}-${digits}`;
  return `${body}-${checksum(shapeOf(graph) + body)}`;
}

export function parseCursor(graph: StepGraph, cursor: string): PageStart | undefined {
  const [, number, start, digits] = CURSOR.exec(cursor) ?? [];
  if (digits === undefined) return undefined;
  const choices = (digits.match(CHOICE) ?? []).map((choice) => Number(choice.replace(/_/g, '')));
  const [path] = walkPaths(graph, { start: Number(start), choices });
  if (path === undefined) return undefined;
  const found = { number: Number(number), start: path.start, choices: path.choices };
  // One comparison catches damage, another shape, and choices that spell no path.
  return formatCursor(graph, found) === cursor ? found : undefined;
}

/** What decides the paths and their order. Moves, text and canvas positions do not. */
function shapeOf({ starts, steps }: StepGraph): string {
  return JSON.stringify([
    [...starts].map(({ node }) => node.id),
    [...steps].map(([id, { branches }]) => [id, branches.map(({ edge }) => [edge.id, edge.to])]),
  ]);
}

/** FNV-1a. It guards against accidents only: a forged cursor shows nothing but the same flow. */
function checksum(text: string): string {
  let hash = 0x811c9dc5;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return (hash >>> 0).toString(36);
}
