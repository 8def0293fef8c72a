import * as z from 'zod';
import { create, edit, follow, newMove, remove } from '../../test/support/ops.js';
import { PureUser } from '../../test/support/pure-user.js';
import { upTo } from '../../test/support/records.js';
import { conflictVersions, diffVersions } from './conflict-versions.js';
import { mergeText } from './merge-text.js';

/** The server's edit of `base` lands first, and then a device's stale one. */
function clash(base, theirs, mine, rest = {}, type = undefined) {
  const user = type ? new PureUser(type) : new PureUser();
  const entity = type ? create(type.name, base) : newMove(base);
  const result = user.given(entity, edit(entity, 1, theirs)).send(edit(entity, 1, mine, rest));
  return {
    user,
    entity,
    result,
    data: user.data(entity),
    copy: user.data(entity, result.copyId ?? ''),
  };
}

const merge = { onConflict: 'merge' };

describe('merge', () => {
  it('joins edits of different fields', () => {
    const { result, data } = clash({ b: 17, c: 13 }, { b: 289 }, { c: 169 }, merge);

    expect(result).toMatchObject({ status: 'conflict', resolution: 'merge', revision: 3 });
    expect(data).toMatchObject({ b: 289, c: 169 });
  });

  it('goes down through objects, and carries removals', () => {
    const base = { stance: { lead: 'left', guard: 'high' }, notes: 'x' };

    const { data } = clash(
      base,
      { stance: { lead: 'right', guard: 'high' } },
      { stance: { lead: 'left' }, notes: null },
      merge,
    );

    expect(data).toEqual({ name: 'Jab', stance: { lead: 'right' } });
  });

  it('joins edits of different lines of a text', () => {
    const { data } = clash(
      { notes: 'one\ntwo\nthree' },
      { notes: 'ONE\ntwo\nthree' },
      { notes: 'one\ntwo\nthree\nfour' },
      merge,
    );

    expect(data.notes).toBe('ONE\ntwo\nthree\nfour');
  });

  it.each([
    ['one line', 'a\nb', 'a\nX', 'a\nY'],
    ['one-line text', 'a b', 'X b', 'a Y'],
    ['a list', ['a'], ['a', 'b'], ['c', 'a']],
    ['a removed field', 'a', null, 'b'],
  ])(
    'falls back to a copy when both sides change %s, so both values survive',
    (_, base, theirs, mine) => {
      const { result, data, copy } = clash({ f: base }, { f: theirs }, { f: mine }, merge);

      expect([result.resolution, data.f ?? null, copy.f]).toEqual(['copy', theirs, mine]);
    },
  );

  it('merges a long text whose edits are close, and gives up when they are too far apart', () => {
    const text = (...edited) =>
      upTo(5_000)
        .map((n) => (edited.includes(n) ? 'new' : `${n}`))
        .join('\n');

    expect(mergeText(text(), text(900), text(1_000))).toBe(text(900, 1_000));
    expect(mergeText(text(), text(900), text(4_000))).toBeUndefined();
  });
});

it('counts many texts that are each costly to merge as a clash', () => {
  const texts = (count, first, last) =>
    Object.fromEntries(upTo(count).map((n) => [`f${n}`, first + '\n'.repeat(100) + last]));
  const resolution = (count) =>
    clash(texts(count, 'a', 'z'), texts(count, 'A', 'z'), texts(count, 'a', 'Z'), merge).result
      .resolution;

  expect([resolution(1), resolution(20)]).toEqual(['merge', 'copy']);
});

describe('the policies that pick a side', () => {
  it.each([
    ['clientWins', { name: 'Jab', b: 'mine' }, 3],
    ['serverWins', { name: 'Jab', a: 'theirs' }, 2],
  ])('%s keeps that side whole, and the other stays readable', (onConflict, kept, revision) => {
    const { user, result, data } = clash({}, { a: 'theirs' }, { b: 'mine' }, { onConflict });

    expect(result).toMatchObject({ status: 'conflict', resolution: onConflict, revision });
    expect(data).toEqual(kept);
    expect(conflictVersions(user.state, user.conflict(result))).toEqual({
      ancestor: { name: 'Jab' },
      server: { name: 'Jab', a: 'theirs' },
      incoming: { name: 'Jab', b: 'mine' },
      result: kept,
    });
  });

  it('strict rejects, with the current revision', () => {
    const { user, result } = clash({}, { a: 1 }, { b: 2 }, { onConflict: 'strict' });

    expect(result).toMatchObject({
      status: 'rejected',
      revision: 2,
      error: { code: 'REVISION_MISMATCH' },
    });
    expect(user.log.size).toBe(2);
  });

  describe('newest', () => {
    const HOUR = 3_600_000;
    const winner = ({ theirsAgo, mineAgo, clockSkew = 0 }) => {
      const user = new PureUser();
      const jab = newMove();
      const at = (hours) => new Date(user.now - hours * HOUR).toISOString();
      user.given(jab, edit(jab, 1, { by: 'theirs' }, { createdAt: at(theirsAgo) }));
      user.now += 1;
      user.push([edit(jab, 1, { by: 'mine' }, { onConflict: 'newest', createdAt: at(mineAgo) })], {
        clockSkew,
      });
      return user.data(jab).by;
    };

    it('goes by when each edit was made, not by when it arrived', () => {
      expect(winner({ theirsAgo: 3, mineAgo: 2 })).toBe('mine');
      expect(winner({ theirsAgo: 2, mineAgo: 3 })).toBe('theirs');
    });

    it("corrects for the device's clock", () => {
      expect(winner({ theirsAgo: 2, mineAgo: 1, clockSkew: -5 * HOUR })).toBe('theirs');
    });

    it('dates a merged version by its later side, so that an old chain cannot outrun it', () => {
      const user = new PureUser();
      const jab = newMove();
      const at = (hours) => ({ createdAt: new Date(user.now - hours * HOUR).toISOString() });
      const first = edit(jab, 1, { name: 'Mine' }, { ...merge, ...at(9) });

      user.given(
        jab,
        edit(jab, 1, { by: 'theirs' }, at(1)),
        first,
        follow(first, { by: 'mine' }, { onConflict: 'newest', ...at(8) }),
      );

      expect(user.data(jab)).toEqual({ name: 'Mine', by: 'theirs' });
    });

    it('does not let an edit dated in the future win for ever', () => {
      expect(winner({ theirsAgo: -999, mineAgo: 0 })).toBe('mine');
    });
  });
});

describe('an edit of a deleted entity', () => {
  it.each([
    ['copy', 'copy', null],
    ['merge', 'copy', null],
    ['serverWins', 'serverWins', null],
    ['clientWins', 'clientWins', { name: 'Mine' }],
  ])('under %s is a visible conflict', (onConflict, resolution, data) => {
    const user = new PureUser();
    const jab = newMove();

    const result = user
      .given(jab, remove(jab, 1))
      .send(edit(jab, 1, { name: 'Mine' }, { onConflict }));

    expect([result.resolution, user.data(jab)]).toEqual([resolution, data]);
    expect(conflictVersions(user.state, user.conflict(result)).incoming).toEqual({ name: 'Mine' });
  });
});

describe('the chain op, field, type, default', () => {
  const plain = {
    name: 'tally',
    group: 'library',
    schema: z.looseObject({ total: z.number().max(100) }),
  };
  const type = {
    ...plain,
    onConflict: 'copy',
    fieldPolicies: { colour: 'serverWins', seen: 'clientWins', lock: 'strict' },
  };
  const base = { total: 1, colour: 'red', seen: 0 };

  it('ends in merge', () => {
    expect(clash(base, { a: 1 }, { b: 1 }, {}, plain).result.resolution).toBe('merge');
  });

  it("takes the type's policy for a field that has none", () => {
    expect(clash(base, { a: 1 }, { b: 1 }, {}, type).result.resolution).toBe('copy');
    expect(clash(base, { a: 1 }, { b: 1, seen: 1 }, {}, type).result.resolution).toBe('copy');
  });

  it("takes each field's policy before the type's", () => {
    const { data } = clash(
      base,
      { total: 2, colour: 'blue', seen: 1 },
      { colour: 'green', seen: 2 },
      {},
      type,
    );

    expect(data).toEqual({ total: 2, colour: 'blue', seen: 2 });
    expect(clash(base, { a: 1 }, { lock: true }, {}, type).result.status).toBe('rejected');
  });

  it("takes the op's policy before a field's", () => {
    expect(
      clash(base, { colour: 'blue' }, { colour: 'green' }, { onConflict: 'clientWins' }, type).data
        .colour,
    ).toBe('green');
  });

  describe("with a type's own resolver", () => {
    const resolve = ({ base, server, incoming }) =>
      incoming.total < 0 ? undefined : { total: server.total + incoming.total - base.total };
    const counter = { ...plain, onConflict: 'serverWins', resolve };
    const add = (theirs, mine) =>
      clash({ total: 10 }, { total: theirs }, { total: mine }, {}, counter);

    it('uses its result', () => {
      expect(add(12, 15)).toMatchObject({ result: { resolution: 'custom' }, data: { total: 17 } });
    });

    it("goes on to the type's policy when it declines", () => {
      expect(add(12, -1).result.resolution).toBe('serverWins');
    });

    it('makes a copy when its result is not valid', () => {
      expect(add(90, 80)).toMatchObject({ data: { total: 90 }, copy: { total: 80 } });
    });
  });
});

it('lists the fields on which the two sides differ, and who changed each', () => {
  const { user, result } = clash(
    { s: { a: 1, b: 1 } },
    { s: { a: 2, b: 1 }, notes: 'x' },
    { s: { a: 3, b: 4 } },
  );

  expect(diffVersions(conflictVersions(user.state, user.conflict(result)))).toEqual([
    { path: 'notes', changedBy: 'server', server: 'x' },
    { path: 's.a', changedBy: 'both', ancestor: 1, server: 2, incoming: 3 },
    { path: 's.b', changedBy: 'incoming', ancestor: 1, server: 1, incoming: 4 },
  ]);
});
