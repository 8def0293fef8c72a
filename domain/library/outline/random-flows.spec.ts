import fc from 'fast-check';
import { graphError } from '../flow-graph.js';
import type { Flow } from '../flow.js';
import { addBranch, addNext, connect, insertStep } from './add-edits.js';
import { editSequence, replaceMove, replaceRoot, setRoot } from './change-edits.js';
import { deleteBranch, deleteStep, disconnect } from './delete-edits.js';
import { flowOutline, type FlowOutline } from './outline.js';
import { moveBranch, moveStep } from './reorder-edits.js';
import { sketchMoveId } from '../../../test/support/sketch-flow.js';

const SEEDED = { seed: 20_240_611, numRuns: 300 };
const nodeId = fc.constantFrom(...'abcdef');
const ends = fc.array(fc.tuple(nodeId, nodeId), { maxLength: 10 });

/** Valid flows with loops, parallel edges, stray parts and sometimes no root. */
const flows: fc.Arbitrary<Flow> = fc
  .tuple(fc.option(nodeId, { freq: 3 }), ends)
  .map(([root, pairs]) => ({
    name: 'Random',
    extra: 'flow',
    ...(root === null ? {} : { rootNodeId: root }),
    nodes: [...'abcdef'].map((id, at) => ({ id, moveId: sketchMoveId(at), extra: id })),
    edges: pairs.map(([from, to], at) => ({ id: `e${at}`, from, to, extra: `e${at}` })),
  }));

function page(flow: Flow, limit?: number, after?: string): FlowOutline {
  const result = flowOutline(flow, { moveName: () => 'Jab', limit, after });
  if (!result.ok) throw new Error(result.code);
  return result.outline;
}

function allPaths(flow: Flow, limit = 200, after?: string): FlowOutline['items'] {
  const { items, next } = page(flow, limit, after);
  return next === null ? items : [...items, ...allPaths(flow, limit, next)];
}

function bruteForce(flow: Flow): { nodeIds: string[]; edgeIds: string[]; ending: object }[] {
  const from = (nodeIds: string[], edgeIds: string[]): ReturnType<typeof bruteForce> => {
    const branches = flow.edges.filter((edge) => edge.from === nodeIds.at(-1));
    if (branches.length === 0) return [{ nodeIds, edgeIds, ending: { kind: 'dangling' } }];
    return branches.flatMap(({ id, to }) =>
      nodeIds.includes(to)
        ? [{ nodeIds, edgeIds, ending: { kind: 'loop', edgeId: id, to } }]
        : from([...nodeIds, to], [...edgeIds, id]),
    );
  };
  const leads = (a: string, b: string) => from([a], []).some(({ nodeIds }) => nodeIds.includes(b));
  const root = flow.rootNodeId === undefined ? [] : [flow.rootNodeId];
  const ids = flow.nodes.map(({ id }) => id);
  // Besides the root, a path starts at the first node of each part that nothing outside leads to.
  const others = ids.filter(
    (id, at) =>
      !root.some((start) => leads(start, id)) &&
      ids.every((other, otherAt) => !leads(other, id) || (leads(id, other) && at <= otherAt)),
  );
  return [...root, ...others].flatMap((start) => from([start], []));
}

function frozen<T>(value: T): T {
  if (typeof value === 'object' && value !== null) Object.values(value).forEach(frozen);
  return Object.freeze(value);
}

describe('any flow', () => {
  it('pages through exactly the paths that brute force finds, at any page size', () => {
    const property = fc.property(flows, fc.integer({ min: 1, max: 5 }), (flow, limit) => {
      const expected = bruteForce(flow).map((path, at) => ({ ...path, number: at + 1 }));
      expect(allPaths(flow, limit)).toMatchObject(expected);
    });
    fc.assert(property, SEEDED);
  });

  it('has an error in its outline exactly when its graph cannot be saved', () => {
    const ids = fc.array(fc.constantFrom(...'abcg'), { maxLength: 2 });
    const property = fc.property(flows, ids, ids, ids, (flow, added, removed, repeated) => {
      const nodes = [...flow.nodes, ...added.map((id) => ({ id, moveId: sketchMoveId(0) }))];
      const draft = {
        ...flow,
        nodes: nodes.filter(({ id }) => !removed.includes(id)),
        edges: [...flow.edges, ...flow.edges.filter(({ to }) => repeated.includes(to))],
      };
      expect(page(draft).messageCounts.error > 0).toBe(graphError(draft) !== undefined);
    });
    fc.assert(property, SEEDED);
  });

  it('stays valid and keeps unknown fields under every edit, and is itself left alone', () => {
    const step = { node: { id: 'new', moveId: sketchMoveId(9) }, edge: { id: 'new' } };
    const property = fc.property(flows, nodeId, nodeId, fc.nat(), (source, id, other, pick) => {
      fc.pre(source.edges.length > 0 && source.edges.length < 10);
      const flow = frozen(source);
      const edgeId = flow.edges[pick % flow.edges.length].id;
      const mayBeRefused = [
        addNext(flow, id, step),
        moveStep(flow, id, 'up'),
        moveStep(flow, id, 'down'),
        moveBranch(flow, edgeId, 'up'),
        moveBranch(flow, edgeId, 'down'),
      ];
      for (const result of [
        replaceRoot(flow, step.node),
        setRoot(flow, id),
        replaceMove(flow, id, step.node.moveId),
        editSequence(flow, edgeId, { label: 'if they slip', notes: null }),
        addBranch(flow, id, step),
        insertStep(flow, edgeId, step),
        connect(flow, { id: 'new', from: id, to: other }),
        deleteStep(flow, id),
        deleteBranch(flow, edgeId),
        disconnect(flow, edgeId),
        ...mayBeRefused.filter((edit) => edit.ok || edit.error.path?.startsWith('payload')),
      ]) {
        if (!result.ok) throw new Error(result.error.message);
        expect(graphError(result.flow)).toBeUndefined();
        expect(result.flow.extra).toBe('flow');
        const kept = [...result.flow.nodes, ...result.flow.edges].filter(({ id }) => id !== 'new');
        expect(kept.map(({ extra }) => extra)).toEqual(kept.map(({ id }) => id));
      }
    });
    fc.assert(property, SEEDED);
  });

  it('moves a step just where its outline says so, and no path gains or loses a step', () => {
    const members = (flow: Flow) => allPaths(flow).map(({ nodeIds }) => [...nodeIds].sort());
    const property = fc.property(flows, (flow) => {
      for (const { id, canMoveUp, canMoveDown } of page(flow).nodes) {
        const moves = [moveStep(flow, id, 'up'), moveStep(flow, id, 'down')];
        expect(moves.map(({ ok }) => ok)).toEqual([canMoveUp, canMoveDown]);
        for (const move of moves) if (move.ok) expect(members(move.flow)).toEqual(members(flow));
      }
    });
    fc.assert(property, SEEDED);
  });
});
