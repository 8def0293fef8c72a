import type { Link, Step } from '../../../../domain/library/outline/step-graph.js';
import type { Arrangement } from './arrange-steps.js';

export const BOX = { width: 128, height: 58 } as const;

const COLUMN = BOX.width + 16;
const GAP = 86;
const ROW = BOX.height + GAP;
const LANE = 14;
const CORNER = 10;
/** A lane's edge meets a box this far from its middle, clear of the other edges. */
const ASIDE = 32;
/** How far below a row each kind of edge runs sideways. Two kinds on one line would read as joined. */
const TURN = { out: 9, fork: 18, merge: 62, into: 70 } as const;

export type Point = readonly [x: number, y: number];

export interface Route {
  readonly link: Link;
  readonly path: string;
  /** Where its label may go, best first. */
  readonly spots: readonly Point[];
}

export interface Routes {
  readonly routes: readonly Route[];
  readonly left: number;
  readonly right: number;
}

/** The middle of the top of a step's box. */
export function anchorOf({ cells }: Arrangement, step: Step): Point {
  const { row = 0, column = 0 } = cells.get(step) ?? {};
  return [column * COLUMN + BOX.width / 2, row * ROW];
}

/** An edge to the next row is a curve. Any other takes a lane beside the rows, and crosses no box. */
export function routeEdges(arrangement: Arrangement, links: readonly Link[]): Routes {
  const lefts: number[] = [];
  const rights: number[] = [];
  for (const [step, { row }] of arrangement.cells) {
    const [x] = anchorOf(arrangement, step);
    lefts[row] = Math.min(lefts[row] ?? x, x - BOX.width / 2);
    rights[row] = Math.max(rights[row] ?? x, x + BOX.width / 2);
  }
  const ends = links.map((link) => ({
    link,
    from: anchorOf(arrangement, link.from),
    to: anchorOf(arrangement, link.to),
  }));
  // Short edges take the inner lanes.
  ends.sort((a, b) => Math.abs(a.to[1] - a.from[1]) - Math.abs(b.to[1] - b.from[1]));

  const routes = ends.map(({ link, from: [x1, top], to: [x2, y2] }): Route => {
    const y1 = top + BOX.height;
    if (y2 === top + ROW) return { link, ...curve([x1, y1], [x2, y2], link) };
    const [first, last] = y2 > top ? [top / ROW + 1, y2 / ROW - 1] : [y2 / ROW, top / ROW];
    const left = Math.min(x1 - BOX.width / 2, x2 - BOX.width / 2, ...lefts.slice(first, last + 1));
    const right = Math.max(
      x1 + BOX.width / 2,
      x2 + BOX.width / 2,
      ...rights.slice(first, last + 1),
    );
    const side = x1 + x2 < left + right ? -1 : 1;
    const lane = side < 0 ? left - LANE : right + LANE;
    (side < 0 ? lefts : rights).fill(lane, first, last + 1);
    const [out, into] = [x1 + side * ASIDE, x2 + side * ASIDE];
    const [low, high] = [y1 + TURN.out, y2 - GAP + TURN.into];
    const path = rounded([
      [out, y1],
      [out, low],
      [lane, low],
      [lane, high],
      [into, high],
      [into, y2],
    ]);
    return {
      link,
      path,
      spots: [
        [out, y1 + 18],
        [out, y1 + 42],
      ],
    };
  });
  return { routes, left: Math.min(...lefts), right: Math.max(...rights) };
}

function curve([x1, y1]: Point, [x2, y2]: Point, { from }: Link): Omit<Route, 'link'> {
  const fork = from.branches.length > 1;
  // A fork spreads early, so that each label can sit above the step that it leads to.
  const bend = y1 + (fork ? TURN.fork : TURN.merge);
  const path =
    x1 === x2
      ? `M${x1} ${y1}V${y2}`
      : rounded([
          [x1, y1],
          [x1, bend],
          [x2, bend],
          [x2, y2],
        ]);
  const [near, far] = [
    [x1, y1 + 28],
    [x2, y1 + 46],
  ] as const;
  return { path, spots: fork ? [far, [x2, y1 + 18]] : [near, far] };
}

/** A path of right angles, with its corners taken off. */
function rounded(points: readonly Point[]): string {
  const parts = points.map((point, index) => {
    const [before, after] = [points[index - 1], points[index + 1]];
    if (before === undefined) return `M${point.join(' ')}`;
    if (after === undefined) return `L${point.join(' ')}`;
    return `L${toward(point, before)}Q${point.join(' ')} ${toward(point, after)}`;
  });
  return parts.join('');
}

function toward([x, y]: Point, [toX, toY]: Point): string {
  const step = (distance: number): number => Math.max(-CORNER, Math.min(CORNER, distance / 2));
  return `${x + step(toX - x)} ${y + step(toY - y)}`;
}
