import * as z from 'zod';
import {
  create,
  edit,
  newFlow,
  newFolder,
  newMove,
  remove,
  restore,
  steps,
} from '../../test/support/ops.js';
import { PureUser } from '../../test/support/pure-user.js';
import { upTo } from '../../test/support/records.js';
import { LIMITS } from '../log/limits.js';
import { uuidField } from './field-schemas.js';

const changed = (user) =>
  user.lastEvent.changes.map(({ entityId, data }) => [entityId, data !== null]);

describe('a move that flows use', () => {
  const jab = newMove({ notes: 'snap' });
  const flow = newFlow({ nodes: steps(jab) });
  let user: PureUser;
  beforeEach(() => (user = new PureUser().given(jab)));

  it('cannot be deleted until no flow uses it', () => {
    user.given(flow);

    expect(user.send(remove(jab, 1)).error.code).toBe('MOVE_IN_USE');
    expect(user.given(edit(flow, 1, { nodes: [] })).send(remove(jab, 1)).status).toBe('applied');
  });

  it('is restored in the event of a flow that arrives after its deletion', () => {
    user.given(remove(jab, 1), flow);

    expect(changed(user)).toEqual([
      [flow.entityId, true],
      [jab.entityId, true],
    ]);
    expect(user.data(jab)).toEqual(jab.payload);
  });

  it('is restored with a flow that is restored', () => {
    user.given(flow, remove(flow, 1), remove(jab, 1), restore(flow, 2));

    expect(user.data(jab)).toEqual(jab.payload);
  });

  it('is restored for a conflict copy too', () => {
    user.given(flow, edit(flow, 1, { nodes: [] }), remove(jab, 1), edit(flow, 1, { name: 'Mine' }));

    expect(user.data(jab)).toEqual(jab.payload);
  });

  it("must have existed, among the user's moves or the catalog's", () => {
    const teep = newMove();
    const using = newFlow({ nodes: steps(jab, teep) });

    expect(user.send(using).error).toMatchObject({
      code: 'REFERENCE_MISSING',
      path: 'payload.nodes[1].moveId',
    });
    user.catalog.add(`move/${teep.entityId}`);
    expect(user.send(using).status).toBe('applied');
  });
});

describe('folders', () => {
  const [a, b] = [newFolder(), newFolder()];
  let user: PureUser;
  beforeEach(() => (user = new PureUser().given(a, b)));

  it('never form a cycle, even from two offline devices', () => {
    const results = user.push([
      edit(a, 1, { parentId: b.entityId }),
      edit(b, 1, { parentId: a.entityId }),
      edit(b, 1, { parentId: b.entityId }),
    ]);

    expect(results.map(({ error }) => error?.code)).toEqual([
      undefined,
      'REFERENCE_CYCLE',
      'REFERENCE_CYCLE',
    ]);
  });

  it('come back at the top level when their old place would now be a cycle', () => {
    user.given(
      edit(a, 1, { parentId: b.entityId }),
      remove(a, 2),
      edit(b, 1, { parentId: a.entityId }),
    );

    expect(user.given(restore(a, 3)).data(a)).toEqual({ name: 'Camp' });
  });

  it('are deleted in a single change, whatever is in them', () => {
    user.given(
      edit(b, 1, { parentId: a.entityId }),
      newFlow({ folderId: a.entityId }),
      remove(a, 1),
    );

    expect(changed(user)).toEqual([[a.entityId, false]]);
  });

  it('nest to a stated depth', () => {
    const chain = [a];
    for (const n of upTo(LIMITS.nestingDepth + 1))
      chain.push(newFolder({ parentId: chain[n - 1].entityId }));

    expect(user.push(chain.slice(1)).findIndex(({ error }) => error)).toBe(LIMITS.nestingDepth);
  });
});

describe('a type that is owned by another', () => {
  const owned = (name, to) => ({
    name,
    group: 'library',
    schema: z.looseObject({ ownerId: uuidField }),
    references: [{ kind: 'ownedBy', to, field: 'ownerId' }],
  });
  const flow = newFlow();
  const clip = create('clip', { ownerId: flow.entityId });
  let user: PureUser;
  beforeEach(
    () => (user = new PureUser(owned('clip', 'flow'), owned('caption', 'clip')).given(flow)),
  );

  it('goes with its owner in one event, and so does what it owns', () => {
    const caption = create('caption', { ownerId: clip.entityId });

    user.given(clip, caption, remove(flow, 1));

    expect(changed(user)).toEqual([flow, clip, caption].map(({ entityId }) => [entityId, false]));
  });

  it('needs its owner to be live', () => {
    expect(user.given(remove(flow, 1)).send(clip).error.code).toBe('REFERENCE_MISSING');
  });

  it('keeps a delete from rewriting more than a stated number', () => {
    for (let made = 0; made <= LIMITS.ownedEntities; made++)
      user.given(create('clip', clip.payload));

    expect(user.send(remove(flow, 1)).error.code).toBe('ENTITY_TOO_LARGE');
  });
});
