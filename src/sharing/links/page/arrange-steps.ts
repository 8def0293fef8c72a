import type { Link, Step, StepGraph } from '../../../../domain/library/outline/step-graph.js';

/** A place on a grid. Two steps of one row are at least one column apart. */
export interface Cell {
  readonly row: number;
  readonly column: number;
}

export interface Arrangement {
  /** In reading order, which gives the steps their numbers. */
  readonly cells: ReadonlyMap<Step, Cell>;
  /** The edges that lead back into their own path. */
  readonly loops: ReadonlySet<Link>;
}

/** A wider tree starts at the left, where a phone's reader starts too. */
const WIDEST_CENTRED = 3;

/** It makes a few passes and a sort, and never searches, so its time follows the flow's size. */
export function arrangeSteps(graph: StepGraph): Arrangement {
  const { order, loops } = sortSteps(graph);
  const cells = byStoredPositions(graph, loops) ?? asTree(order, loops);
  const sorted = [...cells].sort(([, a], [, b]) => a.row - b.row || a.column - b.column);
  return { cells: new Map(sorted), loops };
}

/** Each step comes after all that lead to it, loops aside. */
function sortSteps({ starts }: StepGraph): { order: Step[]; loops: Set<Link> } {
  const [seen, path, loops] = [new Set<Step>(), new Set<Step>(), new Set<Link>()];
  const visit = (step: Step, finished: Step[]): void => {
    seen.add(step);
    path.add(step);
    for (const link of step.branches) {
      if (path.has(link.to)) loops.add(link);
      else if (!seen.has(link.to)) visit(link.to, finished);
    }
    path.delete(step);
    finished.push(step);
  };
  const finished: Step[] = [];
  for (const start of starts) if (!seen.has(start)) visit(start, finished);
  return { order: finished.reverse(), loops };
}

function asTree(order: readonly Step[], loops: ReadonlySet<Link>): Map<Step, Cell> {
  const rows = new Map<Step, number>();
  const rowOf = (step: Step): number => rows.get(step) ?? 0;
  const forward = (links: Link[]): Link[] => links.filter((link) => !loops.has(link));
  for (const step of order) {
    rows.set(step, Math.max(0, ...forward(step.incoming).map(({ from }) => rowOf(from) + 1)));
  }
  const place = (centred: boolean): Map<Step, Cell> => {
    const cells = new Map<Step, Cell>();
    let free = 0;
    const visit = (step: Step): number => {
      const row = rowOf(step);
      const below: number[] = [];
      for (const { to } of step.branches) {
        if (rowOf(to) === row + 1 && !cells.has(to)) below.push(visit(to));
      }
      const first = below[0] ?? free++;
      const column = centred ? (first + (below.at(-1) ?? first)) / 2 : first;
      cells.set(step, { row, column });
      return column;
    };
    for (const step of order.toReversed()) if (rowOf(step) === 0) visit(step);
    return cells;
  };
  const left = place(false);
  return [...left.values()].some(({ column }) => column >= WIDEST_CENTRED) ? left : place(true);
}

function median(values: number[]): number | undefined {
  return values.sort((a, b) => a - b)[Math.floor(values.length / 2)];
}

/**
 * Snaps the author's arrangement to rows, since the app's boxes have another size than ours. One
 * that runs sideways is turned to run down. Nothing, if the positions are incomplete or useless.
 */
function byStoredPositions(
  { steps, links }: StepGraph,
  loops: ReadonlySet<Link>,
): Map<Step, Cell> | undefined {
  const all = [...steps.values()];
  if (all.some(({ node }) => node.x === undefined || node.y === undefined)) return undefined;
  const forward = [...links.values()].filter((link) => !loops.has(link));
  const at = (step: Step, axis: 'x' | 'y'): number => step.node[axis] ?? 0;
  const runs = (axis: 'x' | 'y'): number[] =>
    forward.map(({ from, to }) => at(to, axis) - at(from, axis));
  const lean = (axis: 'x' | 'y'): number => runs(axis).reduce((sum, it) => sum + Math.sign(it), 0);
  const [down, across] = lean('x') > lean('y') ? (['x', 'y'] as const) : (['y', 'x'] as const);
  const pitch = median(runs(down)) ?? 0;
  if (pitch <= 0) return undefined;

  const rows: Step[][] = [];
  let top = -Infinity;
  for (const step of all.sort((a, b) => at(a, down) - at(b, down))) {
    if (at(step, down) - top >= pitch / 2) {
      top = at(step, down);
      rows.push([]);
    }
    rows.at(-1)?.push(step);
  }
  for (const row of rows) row.sort((a, b) => at(a, across) - at(b, across));
  const gaps = rows.flatMap((row) =>
    row.slice(1).map((step, index) => at(step, across) - at(row[index] ?? step, across)),
  );
  const unit = median(gaps) ?? Infinity;
  const least = Math.min(...all.map((step) => at(step, across)));
  const cells = new Map<Step, Cell>();
  for (const [row, members] of rows.entries()) {
    let column = -1;
    for (const step of members) {
      column = Math.max(column + 1, Math.round((2 * (at(step, across) - least)) / unit) / 2);
      if (!(column <= all.length)) return undefined;
      cells.set(step, { row, column });
    }
  }
  return cells;
}
