import type { Flow } from '../flow.js';
import { addBranch, addNext, connect, insertStep } from './add-edits.js';
import { editSequence, replaceMove, replaceRoot, setRoot } from './change-edits.js';
import { deleteBranch, deleteStep, disconnect } from './delete-edits.js';
import type { EditResult } from './edit-result.js';
import { moveBranch, moveStep } from './reorder-edits.js';
import { sketchFlow as flow, sketchMoveId } from '../../../test/support/sketch-flow.js';

const KNEE = sketchMoveId(99);
const step = { node: { id: 'n', moveId: KNEE }, edge: { id: 'new' } };

function done(result: EditResult): Flow {
  if (!result.ok) throw new Error(result.error.message);
  return result.flow;
}

const refusal = (result: EditResult) => !result.ok && `${result.error.code} ${result.error.path}`;
const nodes = (result: EditResult) => done(result).nodes.map(({ id }) => id);
const edges = (result: EditResult) =>
  done(result)
    .edges.map(({ id, from, to }) => `${id}:${from}>${to}`)
    .join(' ');

describe('changing a flow', () => {
  it('replaces the move of the root and keeps what follows', () => {
    const expected = flow('a>b');
    expected.nodes[0].moveId = KNEE;
    expect(done(replaceRoot(flow('a>b'), step.node))).toEqual(expected);
  });

  it('gives an empty flow its first root', () => {
    expect(done(replaceRoot(flow(''), step.node))).toMatchObject({
      rootNodeId: 'n',
      nodes: [step.node],
    });
  });

  it('makes another step the root', () => {
    expect(done(setRoot(flow('a>b'), 'b')).rootNodeId).toBe('b');
  });

  it('sets the label of a sequence, keeps its notes, and later clears them', () => {
    const noted = done(editSequence(flow('a>b'), 'ab', { notes: 'Stay low' }));
    const labelled = done(editSequence(noted, 'ab', { label: 'if they slip' }));
    expect(labelled.edges[0]).toMatchObject({ label: 'if they slip', notes: 'Stay low' });
    expect(done(editSequence(labelled, 'ab', { notes: null })).edges).toStrictEqual([
      { id: 'ab', from: 'a', to: 'b', label: 'if they slip' },
    ]);
  });

  it('refuses what a push would refuse', () => {
    const ab = flow('a>b');
    expect(refusal(replaceMove(ab, 'b', 'hook'))).toBe('INVALID_OP payload.nodes[1].moveId');
    expect(refusal(addNext(flow('a>n'), 'n', step))).toBe('INVALID_OP payload.nodes[2].id');
    expect(editSequence(ab, 'ab', { notes: 'x'.repeat(300_000) })).toMatchObject({
      error: { code: 'ENTITY_TOO_LARGE' },
    });
  });

  it('refuses to edit a step or a sequence that is gone', () => {
    const ab = flow('a>b');
    const ofSteps = [
      setRoot(ab, 'x'),
      replaceMove(ab, 'x', KNEE),
      addNext(ab, 'x', step),
      moveStep(ab, 'x', 'up'),
      deleteStep(ab, 'x'),
    ];
    const ofEdges = [
      editSequence(ab, 'x', {}),
      insertStep(ab, 'x', step),
      moveBranch(ab, 'x', 'up'),
      deleteBranch(ab, 'x'),
      disconnect(ab, 'x'),
    ];
    expect(new Set(ofSteps.map(refusal))).toEqual(new Set(['INVALID_OP nodeId']));
    expect(new Set(ofEdges.map(refusal))).toEqual(new Set(['INVALID_OP edgeId']));
  });
});

describe('adding to a flow', () => {
  it('adds a next step at a dangling end', () => {
    expect(edges(addNext(flow('a>b'), 'b', step))).toBe('ab:a>b new:b>n');
  });

  it('adds a next step in the middle of a path, behind the edge that was there', () => {
    expect(edges(addNext(flow('a>b'), 'a', step))).toBe('ab:a>n new:n>b');
  });

  it('adds a step after a fork only when told which branch', () => {
    expect(refusal(addNext(flow('a>b a>c'), 'a', step))).toBe('INVALID_OP nodeId');
    expect(edges(insertStep(flow('a>b a>c'), 'ac', step))).toBe('ab:a>b ac:a>n new:n>c');
  });

  it('adds a tenth branch and refuses an eleventh', () => {
    const full = done(addBranch(flow('a>b '.repeat(9)), 'a', step));
    expect(connect(full, { id: 'more', from: 'a', to: 'b' })).toMatchObject({
      error: { code: 'BRANCH_CAP_REACHED', gate: 'cap' },
    });
  });

  it('merges one path into another', () => {
    const merged = connect(flow('a>b a>c'), { id: 'new', from: 'c', to: 'b' });
    expect(edges(merged)).toBe('ab:a>b ac:a>c new:c>b');
  });
});

describe('reordering a flow', () => {
  it('moves a step down, or its neighbour up, to the same effect', () => {
    expect(edges(moveStep(flow('a>b>c>d'), 'b', 'down'))).toBe('ab:a>c bc:c>b cd:b>d');
    expect(moveStep(flow('a>b>c>d'), 'c', 'up')).toEqual(moveStep(flow('a>b>c>d'), 'b', 'down'));
  });

  it('leaves the root and the canvas position at the top when the root moves down', () => {
    const before = flow('a>b');
    Object.assign(before.nodes[0], { x: 1, y: 2, stance: 'southpaw' });
    const after = done(moveStep(before, 'a', 'down'));
    expect(after.rootNodeId).toBe('b');
    expect(after.nodes).toStrictEqual([
      { id: 'b', moveId: sketchMoveId(1), x: 1, y: 2 },
      { id: 'a', moveId: sketchMoveId(0), stance: 'southpaw' },
    ]);
  });

  it.each([
    ['above a fork', 'a>b a>c', 'b', 'up'],
    ['below a merge', 'a>b>c a>c', 'b', 'down'],
    ['off the end', 'a>b', 'b', 'down'],
    ['around a loop', 'a>b>a', 'b', 'down'],
  ] as const)('does not move a step %s', (_, sketch, nodeId, direction) => {
    expect(refusal(moveStep(flow(sketch), nodeId, direction))).toBe('INVALID_OP direction');
  });

  it('moves a branch among the branches of its own step', () => {
    expect(edges(moveBranch(flow('a>b>d a>c'), 'ac', 'up'))).toBe('ac:a>c bd:b>d ab:a>b');
    expect(refusal(moveBranch(flow('a>b>d a>c'), 'bd', 'up'))).toBe('INVALID_OP direction');
  });
});

describe('deleting from a flow', () => {
  it('sends every path through a deleted step on to its next one', () => {
    expect(edges(deleteStep(flow('a>b>c d>b>b'), 'b'))).toBe('ab:a>c db:d>c');
  });

  it('hands the branches of a deleted fork to the step before it', () => {
    expect(edges(deleteStep(flow('a>b>c b>d a>e'), 'b'))).toBe('bc:a>c bd:a>d ae:a>e');
  });

  it('keeps the steps after a deleted fork whose branches fit nowhere', () => {
    const result = deleteStep(flow(`a>b>c b>d ${'a>e '.repeat(9)}`), 'b');
    expect(nodes(result)).toEqual(['a', 'c', 'd', 'e']);
    expect(done(result).edges).toHaveLength(9);
  });

  it('passes the root to its only next step, and otherwise leaves no root', () => {
    expect(done(deleteStep(flow('a>b'), 'a')).rootNodeId).toBe('b');
    expect(done(deleteStep(flow('a>b a>c'), 'a'))).not.toHaveProperty('rootNodeId');
  });

  it('deletes a branch down to where it merges, and spares unrelated parts', () => {
    const result = deleteBranch(flow('a>b>c>b c>d a>d e'), 'ab');
    expect(nodes(result)).toEqual(['a', 'd', 'e']);
    expect(edges(result)).toBe('ad:a>d');
  });

  it('disconnects two steps and keeps both', () => {
    expect(done(disconnect(flow('a>b'), 'ab'))).toEqual(flow('a b'));
  });
});
