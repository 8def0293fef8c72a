import {
  create,
  edit,
  follow,
  newFlow,
  newFolder,
  newMove,
  op,
  remove,
  restore,
} from '../../test/support/ops.js';
import { PureUser } from '../../test/support/pure-user.js';
import { upTo } from '../../test/support/records.js';

let user: PureUser;
beforeEach(() => (user = new PureUser()));

const revert = (ref, baseRevision, toRevision) =>
  op('REVERT', ref, { baseRevision, payload: { toRevision } });

describe('an upsert', () => {
  it('keeps omitted and unknown fields, and removes those set to null', () => {
    const jab = newMove({ notes: 'chin down', tags: ['punch'], stance: { lead: null } });
    user.given(jab);

    const result = user.send(edit(jab, 1, { notes: null, constructor: 'coach' }));

    expect(result).toMatchObject({ status: 'applied', revision: 2 });
    expect(user.data(jab)).toEqual({
      name: 'Jab',
      tags: ['punch'],
      stance: { lead: null },
      constructor: 'coach',
    });
  });

  it('cannot remove a required field', () => {
    const jab = newMove();

    expect(user.given(jab).send(edit(jab, 1, { name: null })).error.path).toBe('payload.name');
  });

  it('is an event with no changes when it changes nothing, stale or not', () => {
    const jab = newMove();
    user.given(jab, edit(jab, 1, { notes: 'snap' }));

    for (const baseRevision of [2, 1, undefined]) {
      const result = user.send(edit(jab, baseRevision, { name: 'Jab', notes: 'snap' }));

      expect(result).toMatchObject({ status: 'applied', revision: 2 });
      expect(user.lastEvent).toMatchObject({ opId: result.opId, changes: [] });
    }
  });

  it('conflicts when it creates what already exists', () => {
    const jab = newMove();

    expect(user.given(jab).send(create('move', { name: 'Cross' }, jab.entityId)).resolution).toBe(
      'copy',
    );
  });

  it('is rejected when its base is a revision that the log never reached', () => {
    const jab = newMove();

    expect(user.given(jab).send(edit(jab, 5, { name: 'Cross' }))).toMatchObject({
      revision: 1,
      error: { code: 'REVISION_MISMATCH' },
    });
  });
});

describe('settings', () => {
  const settings = () => ({ entityType: 'settings', entityId: user.userId });

  it('start from their defaults, and go back to one for null', () => {
    user.given(edit(settings(), undefined, { haptics: false, audioCountdown: true }));
    user.given(edit(settings(), 1, { haptics: null }));

    expect(user.data(settings())).toEqual({
      builderMode: 'canvas',
      audioCues: true,
      audioCountdown: true,
      haptics: true,
    });
  });

  it("live only under the user's id", () => {
    expect(user.send(create('settings', { haptics: false })).error.path).toBe('entityId');
  });

  it.each(['merge', 'copy'])(
    'merge under %s, and a clash goes to the incoming value',
    (onConflict) => {
      user.given(edit(settings(), undefined, { haptics: false, locale: 'es' }));

      const result = user.send(
        edit(settings(), undefined, { audioCues: false, locale: 'pt' }, { onConflict }),
      );

      expect(result).toMatchObject({ status: 'conflict', resolution: 'clientWins' });
      expect(user.data(settings())).toMatchObject({
        haptics: false,
        audioCues: false,
        locale: 'pt',
      });
    },
  );
});

describe('a delete', () => {
  it('is an event with no changes the second time', () => {
    const jab = newMove();
    user.given(jab, remove(jab, 1));

    expect(user.send(remove(jab, 1))).toMatchObject({ status: 'applied', revision: 2 });
    expect(user.lastEvent.changes).toEqual([]);
  });

  it('leaves an entity alive that was edited since', () => {
    const jab = newMove();
    user.given(jab, edit(jab, 1, { notes: 'snap' }));

    const result = user.send(remove(jab, 1));

    expect(result).toMatchObject({ status: 'conflict', resolution: 'serverWins', revision: 2 });
    expect(user.data(jab).notes).toBe('snap');
    expect(user.conflict(result).incoming).toEqual({ data: null });
  });

  it('is undone by a restore, which brings back the last version', () => {
    const jab = newMove();
    user.given(jab, edit(jab, 1, { notes: 'snap' }), remove(jab, 2));

    expect(user.send(restore(jab, 3))).toMatchObject({ status: 'applied', revision: 4 });
    expect(user.data(jab)).toEqual({ name: 'Jab', notes: 'snap' });
    expect(user.send(restore(newMove())).error.code).toBe('ENTITY_NOT_FOUND');
  });
});

describe('a revert', () => {
  const jab = newMove();
  beforeEach(() => user.given(jab, edit(jab, 1, { notes: 'snap' })));

  it('makes an old version the new one, whole', () => {
    expect(user.send(revert(jab, 2, 1))).toMatchObject({ status: 'applied', revision: 3 });
    expect(user.data(jab)).toEqual({ name: 'Jab' });
  });

  it('does not overwrite an edit that the device has not seen', () => {
    user.given(edit(jab, 2, { notes: 'newer' }));

    expect(user.send(revert(jab, 2, 1)).resolution).toBe('copy');
    expect(user.data(jab).notes).toBe('newer');
  });

  it('needs a revision that exists and is not a deletion', () => {
    user.given(remove(jab, 2), restore(jab, 3));

    expect([0, 9, 3].map((to) => user.send(revert(jab, 4, to)).error.code)).toEqual([
      'INVALID_OP',
      'ENTITY_NOT_FOUND',
      'ENTITY_DELETED',
    ]);
  });
});

describe('a chain of ops on one entity', () => {
  it('needs no base revision, and never conflicts with itself', () => {
    const jab = newMove();
    const second = follow(jab, { notes: 'snap' });

    const results = user.push([jab, second, follow(second, { tags: [] }, { baseRevision: 1 })]);

    expect(results.map(({ status, revision }) => [status, revision])).toEqual(
      upTo(3).map((n) => ['applied', n]),
    );
  });

  it('is blocked until its dependency is applied, and then decided afresh', () => {
    const jab = newMove();
    const flow = { ...newFlow(), dependsOnOpId: jab.opId };

    expect(user.push([flow, jab, flow]).map(({ status }) => status)).toEqual([
      'blocked',
      'applied',
      'applied',
    ]);
  });

  it('makes one copy of ten queued edits', () => {
    const jab = newMove();
    user.given(jab, edit(jab, 1, { notes: 'theirs' }));
    const chain = [edit(jab, 1, { name: 'Mine' })];
    for (const n of upTo(9)) chain.push(follow(chain.at(-1), { round: n }));

    const [first, ...rest] = user.push(chain);

    expect(rest).toMatchObject(rest.map(() => ({ status: 'applied', copyId: first.copyId })));
    expect(user.data(jab, first.copyId)).toEqual({
      name: 'Mine',
      round: 9,
      conflictOf: jab.entityId,
    });
    expect(user.data(jab)).toEqual({ name: 'Jab', notes: 'theirs' });
  });

  it('deletes its own copy, not the version that it never saw', () => {
    const jab = newMove();
    const mine = edit(jab, 1, { name: 'Mine' });
    user.given(jab, edit(jab, 1, { notes: 'theirs' }), mine);

    const { copyId } = user.send(op('DELETE', jab, { dependsOnOpId: mine.opId }));

    expect([user.data(jab, copyId), user.data(jab).notes]).toEqual([null, 'theirs']);
  });

  it('conflicts with an edit that lands between two of its ops', () => {
    const jab = newMove();
    user.given(jab, edit(jab, 1, { notes: 'theirs' }));

    expect(user.send(follow(jab, { notes: 'mine' })).resolution).toBe('copy');
  });

  it('is still stale after a stale op that changed nothing', () => {
    const jab = newMove();
    const same = edit(jab, 1, { name: 'Cross' });
    user.given(jab, edit(jab, 1, { name: 'Cross', notes: 'theirs' }), same);

    expect(user.send(follow(same, { tags: [] }, { onConflict: 'strict' })).error.code).toBe(
      'REVISION_MISMATCH',
    );
  });

  it('can go on editing the copy of an entity of the largest size', () => {
    const full = newMove({ notes: 'x'.repeat(256 * 1024 - '{"name":"Jab","notes":""}'.length) });
    const mine = edit(full, 1, { name: 'Two' });

    expect(
      user.given(full, edit(full, 1, { name: 'One' }), mine).send(follow(mine, { name: 'Six' }))
        .status,
    ).toBe('applied');
  });

  describe('that deletes, restores and edits', () => {
    const jab = newMove();
    const deletion = remove(jab, 1);
    const undeletion = op('RESTORE', jab, { dependsOnOpId: deletion.opId });
    const editAfter = (...others) =>
      user.given(jab, ...others, deletion, undeletion).send(follow(undeletion, { notes: 'mine' }));

    it.each([
      ['nobody else wrote', []],
      ['another device deleted it too', [remove(jab, 1)]],
    ])('is applied when %s', (_, others) => {
      expect(editAfter(...others).status).toBe('applied');
      expect(user.data(jab)).toEqual({ name: 'Jab', notes: 'mine' });
    });

    it.each([
      ['edited it', [edit(jab, 1, { notes: 'theirs' })]],
      ['edited and deleted it', [edit(jab, 1, { notes: 'theirs' }), remove(jab, 2)]],
    ])('overwrites nothing when another device %s', (_, others) => {
      const { copyId } = editAfter(...others);

      expect([user.data(jab).notes, user.data(jab, copyId).notes]).toEqual(['theirs', 'mine']);
    });

    it('goes on from the restored version when the restore has no base', () => {
      const baseless = restore(jab);

      expect(
        user.given(jab, deletion, baseless).send(follow(baseless, { notes: 'mine' })).status,
      ).toBe('applied');
    });
  });

  describe('after a merge brought in a change that the device has not seen', () => {
    const folder = newFolder({ colour: 'red' });
    const first = edit(folder, 1, { name: 'Mine' });
    beforeEach(() => user.given(folder, edit(folder, 1, { colour: 'blue' }), first));

    it('keeps that change through any number of later ops', () => {
      const second = follow(first, { name: 'Mine 2', colour: 'red' });

      const results = user.push([second, follow(second, { name: 'Mine 3', colour: 'red' })]);

      expect(results.map(({ status }) => status)).toEqual(['applied', 'applied']);
      expect(user.data(folder)).toEqual({ name: 'Mine 3', colour: 'blue' });
    });

    it('conflicts when it edits that same field', () => {
      const result = user.send(follow(first, { colour: 'green' }));

      expect(user.data(folder).colour).toBe('blue');
      expect(user.data(folder, result.copyId)).toMatchObject({ name: 'Mine', colour: 'green' });
    });

    it('does not delete it', () => {
      expect(user.send(op('DELETE', folder, { dependsOnOpId: first.opId })).resolution).toBe(
        'serverWins',
      );
    });
  });
});

describe('an atomic push', () => {
  it('still replays what an earlier push applied when the rest fails', () => {
    const jab = newMove();
    const cross = newMove();

    const results = user.given(jab).push([jab, cross, cross, create('move', {})], { atomic: true });

    expect(results.map(({ status }) => status)).toEqual([
      'applied',
      'blocked',
      'blocked',
      'rejected',
    ]);
    expect(user.log.size).toBe(1);
  });
});
