import type { Link, Step, StepGraph } from './step-graph.js';

/** Picks out one path: the index of its start, and the branch it takes at each fork. */
export interface Position {
  readonly start: number;
  readonly choices: readonly number[];
}

export interface Path extends Position {
  readonly first: Step;
  readonly links: readonly Link[];
  /** The edge from its last step back to one of its own steps. */
  readonly loop: Link | undefined;
}

/**
 * Every path from a position on, depth first. An edge back into the path ends it, so no descent is
 * wasted and the next path costs its own length, however many paths the flow has.
 */
export function* walkPaths(graph: StepGraph, from: Position): Generator<Path, void> {
  const starts = [...graph.starts];
  let position = from;
  for (let first = starts[from.start]; first !== undefined; first = starts[position.start]) {
    const path = follow(first, position);
    yield path;
    position = positionAfter(path);
  }
}

/** Takes the first branch wherever the position has no choice that fits. */
function follow(first: Step, { start, choices: wanted }: Position): Path {
  const visited = new Set<Step>();
  const links: Link[] = [];
  const choices: number[] = [];
  for (let step = first; ;) {
    visited.add(step);
    const { branches } = step;
    const link = branches[wanted[choices.length] ?? 0] ?? branches[0];
    if (link !== undefined && branches.length > 1) choices.push(link.place);
    if (link === undefined || visited.has(link.to)) {
      return { start, choices, first, links, loop: link };
    }
    links.push(link);
    step = link.to;
  }
}

/** Counts like an odometer: the deepest fork with a branch left moves on, and those below reset. */
function positionAfter({ start, choices, links, loop }: Path): Position {
  let forks = choices.length;
  for (const { from, place } of [...links, ...(loop === undefined ? [] : [loop])].reverse()) {
    const count = from.branches.length;
    if (count > 1) forks--;
    if (place + 1 < count) return { start, choices: [...choices.slice(0, forks), place + 1] };
  }
  return { start: start + 1, choices: [] };
}
