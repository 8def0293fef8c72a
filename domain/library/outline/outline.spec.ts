import type { Flow } from '../flow.js';
import { flowOutline, type FlowOutline, type OutlineOptions } from './outline.js';
import { sketchFlow, sketchMoveId } from '../../../test/support/sketch-flow.js';

const MOVES = ['Jab', 'Cross', 'Hook', 'Slip', 'Teep'];
const moveName = (id: string) => MOVES[Number(id.slice(-12))];
const rootless = (sketch: string): Flow => ({ ...sketchFlow(sketch), rootNodeId: undefined });

function outline(flow: Flow | string, options: Partial<OutlineOptions> = {}): FlowOutline {
  const source = typeof flow === 'string' ? sketchFlow(flow) : flow;
  const result = flowOutline(source, { moveName, ...options });
  if (!result.ok) throw new Error(result.code);
  return result.outline;
}

const paths = ({ items }: FlowOutline) => items.map(({ nodeIds }) => nodeIds.join(''));
const messages = (flow: Flow | string) =>
  outline(flow).messages.map(({ severity, code, nodeId, edgeId }) =>
    `${severity} ${code} ${edgeId ?? nodeId ?? ''}`.trim(),
  );

describe('the paths of an outline', () => {
  it('describes a path from the root, through a merge, to a dangling end', () => {
    expect(outline('a>b>c>d a>c').items[1]).toEqual({
      number: 2,
      name: 'Path 2',
      startMove: 'Jab',
      endMove: 'Slip',
      stepCount: 3,
      nodeIds: ['a', 'c', 'd'],
      edgeIds: ['ac', 'cd'],
      mergeNodeIds: ['c'],
      ending: { kind: 'dangling' },
    });
  });

  it('ends a path where it loops back, and still lists the way out of the loop', () => {
    const page = outline('a>b>c>b c>d');
    expect(paths(page)).toEqual(['abc', 'abcd']);
    expect(page.items[0].ending).toEqual({ kind: 'loop', edgeId: 'cb', to: 'b' });
  });

  it('lists a path for each of two parallel edges', () => {
    expect(outline('a>b a>b').items.map(({ edgeIds }) => edgeIds)).toEqual([['ab'], ['ab2']]);
  });

  it('lists the parts that the root misses after those it reaches', () => {
    const page = outline({ ...sketchFlow('c>d a>b'), rootNodeId: 'a' });
    expect(paths(page)).toEqual(['ab', 'cd']);
    expect(page.nodes.map(({ reachable }) => reachable)).toEqual([false, false, true, true]);
  });

  it('starts a flow with no root in its loop, not at the tail that is listed first', () => {
    expect(paths(outline(rootless('c a>b>a b>c')))).toEqual(['ab', 'abc']);
  });
});

describe('the whole-flow parts of an outline', () => {
  it('lets a reader go from a merge to its sources and on to its branches', () => {
    const flow = sketchFlow('a>b>c>d a>c');
    Object.assign(flow.edges[2], { label: 'if they slip', notes: 'Stay low' });
    const page = outline(flow);
    expect(page).toMatchObject({ rootNodeId: 'a', branchCap: 10, danglingNodeIds: ['d'] });
    expect(page.nodes[2]).toEqual({
      id: 'c',
      moveId: sketchMoveId(2),
      moveName: 'Hook',
      branches: [{ edgeId: 'cd', to: 'd', label: 'if they slip', notes: 'Stay low' }],
      branchesUsed: 1,
      incoming: [
        { edgeId: 'bc', from: 'b' },
        { edgeId: 'ac', from: 'a' },
      ],
      merge: true,
      reachable: true,
      canMoveUp: false,
      canMoveDown: true,
    });
  });

  it('invites a first move in an empty flow', () => {
    expect(outline('')).toMatchObject({ rootNodeId: null, items: [], next: null });
    expect(messages('')).toEqual(['info EMPTY_FLOW']);
  });

  it('warns at nine branches and at ten, and reports an error at eleven', () => {
    const first = (count: number) => outline('a>b '.repeat(count)).messages[0];
    expect(first(9)).toEqual({
      code: 'BRANCHES_ALMOST_FULL',
      severity: 'warn',
      nodeId: 'a',
      params: { move: 'Jab', count: 9, cap: 10 },
      text: '“Jab” uses 9 of 10 branches, so one more will fit.',
    });
    expect([8, 10, 11].map((count) => first(count).code)).toEqual([
      'REPEATED_BRANCH',
      'BRANCHES_FULL',
      'TOO_MANY_BRANCHES',
    ]);
  });

  it('warns of parallel edges only while their labels are the same', () => {
    const flow = sketchFlow('a>b a>b');
    expect(messages(flow)).toContain('warn REPEATED_BRANCH ab2');
    flow.edges[1].label = 'if they duck';
    expect(messages(flow)).toEqual(['info DANGLING_END b']);
  });

  it('warns once for an unreachable part, or once for the lack of a root', () => {
    expect(messages('a>a b>c>b')).toEqual(['warn UNREACHABLE b', 'info SELF_LOOP aa']);
    expect(messages(rootless('a>b>a c>d>c'))).toEqual(['warn NO_ROOT']);
  });

  it('still shows a step whose move is unknown', () => {
    const page = outline('a', { moveName: () => undefined });
    expect(page.items[0].startMove).toBeNull();
    expect(page.messages).toMatchObject([
      { code: 'UNKNOWN_MOVE', nodeId: 'a' },
      { params: { move: null }, text: 'Nothing follows “Unknown move” yet.' },
    ]);
  });

  it('outlines the sound part of a broken draft and names every fault', () => {
    const draft = { ...sketchFlow('a>b'), rootNodeId: 'gone' };
    draft.nodes.push(draft.nodes[0]);
    draft.edges.push(draft.edges[0], { id: 'loose', from: 'b', to: 'gone' });
    expect(paths(outline(draft))).toEqual(['ab']);
    expect(messages(draft)).toEqual([
      'error ROOT_MISSING',
      'error DUPLICATE_NODE_ID a',
      'error DUPLICATE_EDGE_ID ab',
      'error EDGE_END_MISSING loose',
      'info DANGLING_END b',
    ]);
  });
});

describe('the cursor of an outline', () => {
  const sketch = 'a>b a>c a>d';
  const after = outline(sketch, { limit: 1 }).next!;
  const refusal = { ok: false, code: 'INVALID_CURSOR' };

  it('outlives changes to names, moves, labels and canvas positions', () => {
    const flow = { ...sketchFlow(sketch), name: 'Renamed' };
    Object.assign(flow.nodes[0], { moveId: sketchMoveId(4), x: 5 });
    flow.edges[0].label = 'if they slip';
    expect(paths(outline(flow, { after }))).toEqual(['ac', 'ad']);
  });

  it.each([
    ['gains a step', sketchFlow('a>b>e a>c a>d')],
    ['reorders its branches', sketchFlow('a b c d a>c a>b a>d')],
    ['moves its root', { ...sketchFlow(sketch), rootNodeId: 'b' }],
  ])('is refused once the flow %s', (_, flow) => {
    expect(flowOutline(flow, { moveName, after })).toMatchObject(refusal);
  });

  it('is refused when cut short, extended or changed in any one character', () => {
    const damaged = [...after].flatMap((character, at) => [
      after.slice(0, at),
      after.slice(0, at) + (character === '2' ? '1' : '2') + after.slice(at + 1),
    ]);
    for (const cursor of [...damaged, `${after}0`, `${after}\n`]) {
      expect(flowOutline(sketchFlow(sketch), { moveName, after: cursor })).toMatchObject(refusal);
    }
  });

  it('pages through a draft that is over the branch cap', () => {
    const draft = 'a>b '.repeat(13);
    const rest = outline(draft, { after: outline(draft, { limit: 12 }).next! });
    expect(rest).toMatchObject({ items: [{ number: 13, edgeIds: ['ab13'] }], next: null });
  });
});
