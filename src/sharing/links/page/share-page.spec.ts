import { stepGraph } from '../../../../domain/library/outline/step-graph.js';
import { Chance } from '../../../../test/simulation/chance.js';
import { COUNTERS, sharedSketch } from '../../../../test/support/sample-flows.js';
import { arrangeSteps } from './arrange-steps.js';
import { fitText } from './fit-text.js';
import { anchorOf, BOX, routeEdges } from './route-edges.js';
import { sharePage } from './share-page.js';

const placesOf = ({ flow }) =>
  [...arrangeSteps(stepGraph(flow)).cells].map(
    ([{ node }, it]) => `${node.id} ${it.row},${it.column}`,
  );

describe('the drawing of a flow', () => {
  const fork = ['A > B', 'A > C'];

  it('centres a fork over its branches, and puts a merge below them all', () => {
    expect(placesOf(sharedSketch([...fork, 'B > D', 'A > D', 'D > A']))).toEqual([
      'A 0,0.5',
      'B 1,0',
      'C 1,1',
      'D 2,0',
    ]);
  });

  it.each([
    ['downward', { A: [500, 0], B: [700, 203], C: [300, 200] }],
    ['sideways', { A: [0, 50], B: [200, 90], C: [204, 10] }],
  ])("follows the author's positions, when they run %s", (_, positions) => {
    expect(placesOf(sharedSketch(fork, positions as never))).toEqual(['A 0,0.5', 'C 1,0', 'B 1,1']);
  });

  it.each([
    ['are incomplete', { A: [0, 0] }],
    ['are all one', { A: [0, 0], B: [0, 0], C: [0, 0] }],
    ['are far apart', { A: [9e15, 0], B: [0, 1], C: [1, 1] }],
  ])('arranges it afresh when the positions %s', (_, positions) => {
    expect(placesOf(sharedSketch(fork, positions as never))).toEqual(placesOf(sharedSketch(fork)));
  });

  it('keeps an edge that goes round a row off the lines of the edges that it passes', () => {
    const lines = ['A > B', 'A > C', 'B > D', 'B > E', 'D > F', 'E > F', 'C > F', 'F > D'];
    const graph = stepGraph(sharedSketch(lines).flow);
    const { routes } = routeEdges(arrangeSteps(graph), [...graph.links.values()]);
    const turns = (...edges) =>
      routes
        .filter(({ link }) => edges.includes(link.from.node.id + link.to.node.id))
        .flatMap(({ path }) => [...path.matchAll(/Q\S+ (\S+)/g)].map(([, y]) => y));

    expect(turns('CF', 'FD')).toHaveLength(8);
    expect(turns('CF', 'FD').filter((y) => turns('BD', 'BE', 'DF', 'EF').includes(y))).toEqual([]);
  });

  it('never lets a box cover another, or an edge cross a box', () => {
    for (let seed = 0; seed < 200; seed++) {
      const chance = new Chance(seed);
      const lines = Array.from(
        { length: 14 },
        () => `${chance.between(0, 8)} > ${chance.between(0, 8)}`,
      );
      const spots = Array.from({ length: seed % 2 ? 9 : 0 }, () => [
        chance.between(0, 500),
        chance.between(0, 500),
      ]);
      const graph = stepGraph(sharedSketch(lines, spots as never).flow);
      const arrangement = arrangeSteps(graph);
      const boxes = [...graph.steps.values()].map((step) => anchorOf(arrangement, step));
      const under = ([x1, y1], [x2, y2]) =>
        boxes.filter(
          ([x, y]) =>
            Math.max(x1, x2) > x - BOX.width / 2 &&
            Math.min(x1, x2) < x + BOX.width / 2 &&
            Math.max(y1, y2) > y &&
            Math.min(y1, y2) < y + BOX.height,
        ).length;
      const crossing = routeEdges(arrangement, [...graph.links.values()]).routes.filter(
        ({ path }) => {
          const points = [...path.matchAll(/(-?[\d.]+) (-?[\d.]+)/g)].map(([, x, y]) => [+x, +y]);
          return points
            .slice(1)
            .some((point, at) => under(points[at] as never, point as never) > 0);
        },
      );
      const covered = boxes.filter(([x, y]) => under([x - 64, y], [x + 64, y + 1]) !== 1);

      expect({ seed, drawn: arrangement.cells.size, covered, crossing: crossing.length }).toEqual({
        seed,
        drawn: graph.steps.size,
        covered: [],
        crossing: 0,
      });
    }
  });

  it('wraps a name at its spaces, and cuts between whole characters', () => {
    const lines = (text) => fitText(text, 5, 2).map((line) => line.text);

    expect(lines('Lead hook')).toEqual(['Lead', 'hook']);
    expect(lines('👍🏽'.repeat(20))).toEqual(['👍🏽'.repeat(4), `${'👍🏽'.repeat(3)}…`]);
  });
});

describe('the share page', () => {
  const render = (shared) =>
    sharePage({ ...shared, sender: { displayName: null }, deepLink: '' }, 'en').body.text;

  it('tells each branch in words, and which ones go back', () => {
    const text = render(sharedSketch(COUNTERS))
      .replace(/<[^>]+>|[\u2068\u2069]/g, ' ')
      .replace(/ +/g, ' ');

    expect(text).toContain('1 Jab Start If they stay in range Go to 2: Cross If they slip outside');
    expect(text).toContain('Again Back to 1: Jab');
  });

  it('grows with the steps and branches of the largest flow, and not with its paths', () => {
    const lines = Array.from({ length: 5000 }, (_, at) => {
      const from = Math.floor(at / 5);
      return `${from} > ${(from + 1 + (at % 5) * 199) % 1000}`;
    });

    const page = render(sharedSketch(lines));

    expect(page.match(/<li id="step-/g)).toHaveLength(1000);
    expect(page.length).toBeLessThan(2_000_000);
  });
});
