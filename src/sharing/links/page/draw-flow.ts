import type { Step, StepGraph } from '../../../../domain/library/outline/step-graph.js';
import { markup, type Html } from '../../../accounts/pages/html.js';
import type { Arrangement } from './arrange-steps.js';
import { fitText, type Line } from './fit-text.js';
import { anchorOf, BOX, routeEdges, type Route } from './route-edges.js';

const NAME = { size: 14, leading: 16 };
const LABEL = { size: 13, leading: 15, width: 128 };
const MARGIN = 12;
/** Room for an edge that enters the first row or leaves the last. */
const TURN = 24;

export interface Drawing {
  readonly svg: Html;
  readonly width: number;
  readonly height: number;
}

interface Plate {
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
}

export function drawFlow(
  graph: StepGraph,
  arrangement: Arrangement,
  nameOf: (step: Step) => string,
  description: string,
): Drawing {
  const { routes, ...lanes } = routeEdges(arrangement, [...graph.links.values()]);
  const steps = [...arrangement.cells.keys()];
  const edges = routes.map(
    ({ link, path }) =>
      markup`<path${arrangement.loops.has(link) && markup` class="loop"`} d="${path}"/>`,
  );
  const labels = placeLabels(routes);
  const boxes = steps.map((step, index) => {
    const [middle, y] = anchorOf(arrangement, step);
    const plate = { x: middle - BOX.width / 2, y, ...BOX };
    const lines = fitText(nameOf(step), (BOX.width - 20) / NAME.size, 3);
    return markup`<g class="${step === graph.root ? 'step root' : 'step'}">${inscribed(plate, lines, NAME.leading)}<circle cx="${plate.x + 6}" cy="${y - 5}" r="${index < 99 ? 11 : 14}"/><text class="number" x="${plate.x + 6}" y="${y - 1}">${index + 1}</text></g>`;
  });

  const plates = labels.map(({ plate }) => plate);
  const left = Math.min(lanes.left, ...plates.map(({ x }) => x)) - MARGIN;
  const width = Math.max(lanes.right, ...plates.map(({ x, width }) => x + width)) + MARGIN - left;
  const lowest = Math.max(...steps.map((step) => anchorOf(arrangement, step)[1])) + BOX.height;
  const bottom = Math.max(lowest + TURN, ...plates.map(({ y, height }) => y + height));
  const top = -TURN - MARGIN;
  const height = bottom + MARGIN - top;
  const svg = markup`<svg id="drawing" role="img" aria-label="${description}" viewBox="${left} ${top} ${width} ${height}">
<defs>${['arrow', 'loop-arrow'].map((id) => markup`<marker id="${id}" viewBox="0 0 10 10" refX="9" refY="5" markerWidth="6" markerHeight="6" orient="auto"><path d="M0 0L10 5L0 10z"/></marker>`)}</defs>
<g class="edges">${edges}</g>
<g class="labels">${labels.map(({ plate, lines }) => inscribed(plate, lines, LABEL.leading))}</g>
${boxes}
</svg>`;
  return { svg, width, height };
}

/** The inner `svg` clips a text that is wider than guessed, or piled high with accents. */
function inscribed({ x, y, width, height }: Plate, lines: readonly Line[], leading: number): Html {
  const first = Math.round(height / 2 - ((lines.length - 1) * leading) / 2 + 0.3 * leading);
  const texts = lines.map(
    ({ text }, index) => markup`<text x="50%" y="${first + index * leading}">${text}</text>`,
  );
  const place = markup`x="${x}" y="${y}" width="${width}" height="${height}"`;
  return markup`<rect ${place} rx="10"/><svg ${place}>${texts}</svg>`;
}

/** A label that finds no free spot is left to the outline. */
function placeLabels(routes: readonly Route[]): { plate: Plate; lines: Line[] }[] {
  const taken = new Set<string>();
  return routes.flatMap(({ link, spots }) => {
    const lines = fitText(link.edge.label ?? '', (LABEL.width - 10) / LABEL.size, 2);
    if (lines.length === 0) return [];
    const width = Math.round(Math.max(...lines.map(({ ems }) => ems)) * LABEL.size) + 12;
    const height = lines.length * LABEL.leading + 6;
    for (const [x, y] of spots) {
      const plate = { x: Math.round(x - width / 2), y: Math.round(y - height / 2), width, height };
      const tiles = tilesUnder(plate);
      if (tiles.some((tile) => taken.has(tile))) continue;
      for (const tile of tiles) taken.add(tile);
      return { plate, lines };
    }
    return [];
  });
}

function tilesUnder({ x, y, width, height }: Plate): string[] {
  const [across, down] = [12, 6];
  const tiles: string[] = [];
  for (let column = Math.floor(x / across); column * across < x + width; column++) {
    for (let row = Math.floor(y / down); row * down < y + height; row++) {
      tiles.push(`${column} ${row}`);
    }
  }
  return tiles;
}
