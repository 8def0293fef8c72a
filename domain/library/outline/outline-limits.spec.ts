import { sizeError } from '../../sync/entity-validation.js';
import type { Flow } from '../flow.js';
import { flowOutline, type FlowOutline, type OutlineOptions } from './outline.js';
import { sketchFlow } from '../../../test/support/sketch-flow.js';
import { stepGraph } from './step-graph.js';
import { walkPaths } from './walk-paths.js';

const MIB = 1024 * 1024;
const ids = (count: number) => Array.from({ length: count }, (_, at) => `n${at}`);
const chain = (count: number) => ids(count).join('>');
const bytes = (page: FlowOutline) => Buffer.byteLength(JSON.stringify(page));

/** 1,000 nodes with ten edges from each to the next: 10 ** 999 paths of 1,000 steps. */
const ladder = sketchFlow(`${chain(1000)} `.repeat(10));

function outline(flow: Flow, options: Partial<OutlineOptions> = {}): FlowOutline {
  const result = flowOutline(flow, { moveName: () => 'Jab', ...options });
  if (!result.ok) throw new Error(result.code);
  return result.outline;
}

describe('an outline at the limits', () => {
  it('finds each path in work that follows its length, in a flow full of loops', () => {
    const edges = ids(1000).flatMap((from, at) =>
      [1, 2, 3, 5, 8, 500, 900, 997, 998, 999].map((hop) => `${from}>n${(at + hop) % 1000}`),
    );
    const graph = stepGraph(sketchFlow(edges.join(' ')));
    let reads = 0;
    for (const step of graph.steps.values()) {
      const { branches } = step;
      Object.defineProperty(step, 'branches', { get: () => (reads++, branches) });
    }
    const walk = walkPaths(graph, { start: 0, choices: [] });
    for (let path = 0; path < 200; path++) {
      reads = 0;
      expect(walk.next().done).toBe(false);
      expect(reads).toBeLessThanOrEqual(2 * 1000);
    }
  });

  it('continues among 10 ** 999 paths by a cursor that fits in a URL', () => {
    const first = outline(ladder, { limit: 3 });
    expect(first.next).toMatch(/^[\w-]{1,1030}$/);
    const [fourth] = outline(ladder, { after: first.next! }).items;
    expect([fourth.number, fourth.edgeIds[998]]).toEqual([4, 'n998n9994']);
  });

  it.each([
    ['letters', 'x'],
    ['emoji', '🥊'],
    ['characters that JSON escapes', '\u0001'],
  ])('keeps a page of the largest flow within 1 MiB when names are 200 %s', (_, character) => {
    const flow = sketchFlow(`${chain(1000)} `.repeat(4) + chain(200));
    expect(sizeError(flow as never)).toBeUndefined();
    const page = outline(flow, { moveName: () => character.repeat(200), limit: 200 });
    expect(bytes(page)).toBeLessThanOrEqual(MIB + 1030);
    expect(page.items.length).toBeGreaterThan(1);
  });

  it('advances by one path when the rest of a huge draft fills the page', () => {
    const page = outline(ladder, { moveName: () => 'x'.repeat(200) });
    expect(page.items).toHaveLength(1);
  });

  it('shortens names only when they are too large together, and between characters', () => {
    const name = (nodes: number, text: string) =>
      outline(sketchFlow(chain(nodes)), { moveName: () => text }).nodes[0].moveName;
    expect(name(1000, 'x'.repeat(200))).toBe('x'.repeat(200));
    expect(name(300, '🥊'.repeat(200))).toBe('🥊'.repeat(200));
    expect(name(1000, '🥊'.repeat(200))).toBe(`${'🥊'.repeat(64)}…`);
  });

  it('lists the 100 most severe messages and counts them all', () => {
    const { messages, messageCounts } = outline(sketchFlow(ids(1001).join(' ')));
    expect(messages).toHaveLength(100);
    expect(messages[0].code).toBe('TOO_MANY_NODES');
    expect(messageCounts).toEqual({ error: 1, warn: 1000, info: 1001 });
  });

  it('holds the limit between 1 and 200, and takes 50 when there is none', () => {
    const flow = sketchFlow(`${chain(4)} `.repeat(10));
    const sizes = [undefined, NaN, 0, 2.5, 999].map((limit) => outline(flow, { limit }).items);
    expect(sizes.map(({ length }) => length)).toEqual([50, 50, 1, 2, 200]);
  });

  it('follows a chain far longer than the call stack', () => {
    expect(outline(sketchFlow(chain(30_000))).items[0].stepCount).toBe(30_000);
  });
});
