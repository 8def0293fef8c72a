import { create, newFlow, newMove } from '../../test/support/ops.js';
import { PureUser } from '../../test/support/pure-user.js';
import { upTo } from '../../test/support/records.js';

const jab = newMove();
const nodes = (count) => upTo(count).map((n) => ({ id: `${n}`, moveId: jab.entityId }));
const edges = (...pairs) =>
  pairs.map(([from, to], n) => ({ id: `e${n}`, from: `${from}`, to: `${to}` }));
const save = (fields) => new PureUser().given(jab).send(newFlow(fields));

describe('a flow', () => {
  it.each([
    ['nothing in it', {}],
    ['a merge', { nodes: nodes(3), edges: edges([1, 3], [2, 3]) }],
    ['loops', { nodes: nodes(2), edges: edges([1, 2], [2, 1], [2, 2]) }],
    ['a path that just ends', { nodes: nodes(3), edges: edges([1, 2]), rootNodeId: '1' }],
    [
      'ten branches from a node',
      { nodes: nodes(11), edges: edges(...upTo(10).map((n) => [11, n])) },
    ],
    ['a thousand nodes', { nodes: nodes(1_000) }],
  ])('may have %s', (_, fields) => expect(save(fields).status).toBe('applied'));

  it.each([
    ['payload.edges[0].to', { nodes: nodes(1), edges: edges([1, 2]) }],
    ['payload.edges[0].from', { nodes: nodes(1), edges: edges([2, 1]) }],
    ['payload.edges[1].id', { nodes: nodes(1), edges: [...edges([1, 1]), ...edges([1, 1])] }],
    ['payload.nodes[1].id', { nodes: [...nodes(1), ...nodes(1)] }],
    ['payload.nodes[0].moveId', { nodes: [{ id: '1', moveId: 'jab' }] }],
    ['payload.rootNodeId', { rootNodeId: '1' }],
    ['payload.nodes', { nodes: nodes(1_001) }],
  ])('is refused for its %s', (path, fields) => {
    expect(save(fields).error).toMatchObject({ code: 'INVALID_OP', path });
  });

  it('is refused an eleventh branch from one node', () => {
    const { error } = save({ nodes: nodes(12), edges: edges(...upTo(11).map((n) => [12, n])) });

    expect(error).toMatchObject({ code: 'BRANCH_CAP_REACHED', path: 'payload.edges[10]' });
  });

  it('needs only a name', () => {
    const flow = create('flow', { name: 'Draft' });

    expect(new PureUser().given(flow).data(flow)).toEqual({ name: 'Draft', nodes: [], edges: [] });
  });
});
