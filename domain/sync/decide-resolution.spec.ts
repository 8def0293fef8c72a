import { randomUUID } from 'node:crypto';
import { edit, newFlow, newMove, op, remove, resolve } from '../../test/support/ops.js';
import { PureUser } from '../../test/support/pure-user.js';

let user: PureUser;
const jab = newMove();
const theirs = { name: 'Theirs' };
const mine = { name: 'Mine' };
const asCopy = (data) => ({ ...data, conflictOf: jab.entityId });

beforeEach(() => (user = new PureUser().given(jab, edit(jab, 1, theirs))));

describe('resolving a conflict that made a copy', () => {
  let conflict;
  beforeEach(() => (conflict = user.send(edit(jab, 1, mine))));
  const both = () => [user.data(jab), user.data(jab, conflict.copyId)];
  const choose = (choice) => user.send(resolve(conflict.conflictId, choice));

  it.each([
    ['keepMine', [mine, asCopy(theirs)]],
    ['keepTheirs', [theirs, asCopy(mine)]],
    ['keepBoth', [theirs, mine]],
  ])('%s discards neither version, and can be undone', (choice, expected) => {
    expect(choose(choice).status).toBe('applied');
    expect(both()).toEqual(expected);
    expect(user.conflict(conflict)).toMatchObject({ status: 'resolved', decision: { choice } });

    expect(choose('undo').status).toBe('applied');
    expect(both()).toEqual([theirs, asCopy(mine)]);
    expect(user.conflict(conflict).status).toBe('open');
  });

  it('swaps the two as they are now, with the edits made since', () => {
    user.given(
      edit(jab, 2, { notes: 'a' }),
      edit({ ...jab, entityId: conflict.copyId }, 1, { notes: 'b' }),
    );

    choose('keepMine');

    expect(both()).toEqual([{ ...mine, notes: 'b' }, asCopy({ ...theirs, notes: 'a' })]);
  });

  it('takes the same choice from a second device, and refuses another', () => {
    choose('keepMine');

    expect([choose('keepMine').status, choose('keepTheirs').error.code]).toEqual([
      'applied',
      'CONFLICT_STATE',
    ]);
    expect(both()).toEqual([mine, asCopy(theirs)]);
  });

  it('does not undo over an edit made after the decision', () => {
    choose('keepMine');
    user.given(edit(jab, 3, { notes: 'later' }));

    expect(choose('undo').error.code).toBe('CONFLICT_STATE');
  });

  it('names what is wrong with a resolution that cannot be made', () => {
    const results = [
      choose('undo'),
      choose('coinToss'),
      user.send(resolve(randomUUID(), 'keepMine')),
    ];

    expect(results.map(({ error }) => error.code)).toEqual([
      'CONFLICT_STATE',
      'INVALID_OP',
      'ENTITY_NOT_FOUND',
    ]);
  });
});

describe('resolving a conflict that a policy settled', () => {
  const lastCopy = () =>
    user.lastEvent.changes.find((c) => c.entityType === 'move' && c.entityId !== jab.entityId);

  it('brings back the version that lost, and keeps the winner as a copy', () => {
    const { conflictId } = user.send(edit(jab, 1, mine, { onConflict: 'serverWins' }));

    user.given(resolve(conflictId, 'keepMine'));

    expect([user.data(jab), lastCopy().data]).toEqual([mine, asCopy(theirs)]);
  });

  it('takes a merge apart, and puts it back on undo', () => {
    const { conflictId } = user.send(edit(jab, 1, { notes: 'mine' }, { onConflict: 'merge' }));

    user.given(resolve(conflictId, 'keepBoth'));
    expect([user.data(jab), lastCopy().data]).toEqual([theirs, { name: 'Jab', notes: 'mine' }]);

    user.given(resolve(conflictId, 'undo'));
    expect([user.data(jab), lastCopy().data]).toEqual([{ ...theirs, notes: 'mine' }, null]);
  });

  it('carries out a delete that lost', () => {
    const { conflictId } = user.send(remove(jab, 1));

    user.given(resolve(conflictId, 'keepMine'));

    expect(user.data(jab)).toBeNull();
  });

  it('never copies the settings', () => {
    const settings = { entityType: 'settings', entityId: user.userId };
    user.given(edit(settings, undefined, { locale: 'es' }));
    const { conflictId } = user.send(edit(settings, undefined, { locale: 'pt' }));

    expect(user.send(resolve(conflictId, 'keepBoth')).error.code).toBe('INVALID_OP');
    expect(user.given(resolve(conflictId, 'keepTheirs')).data(settings).locale).toBe('es');
  });
});

describe('a resolution that is resent after a restore', () => {
  /** Decides it in a log that is then lost. `user` has the restored one, with the copy recovered. */
  function resolvedAndLost(choice) {
    const losing = edit(jab, 1, mine, { onConflict: 'serverWins' });
    const lostLog = new PureUser().given(jab, edit(jab, 1, theirs));
    const resolution = resolve(lostLog.send(losing).conflictId, choice);
    const { eventId, changes } = lostLog.given(resolution).lastEvent;
    const resent = { ...resolution, entityId: user.send(losing).conflictId };
    const copy = changes.find((c) => c.entityType === 'move' && c.entityId !== jab.entityId);
    const recover = ({ entityType, entityId, data }) =>
      op('RECOVER', { entityType, entityId }, { payload: { eventId, data } });
    user.given(recover(copy));
    return { resent, copy: { entityType: 'move', entityId: copy.entityId }, data: copy.data };
  }

  it.each(['keepMine', 'keepTheirs', 'keepBoth'])('%s finds its recovered copy', (choice) => {
    const { resent, copy, data } = resolvedAndLost(choice);

    user.given(resent);

    expect(user.state.liveCount('move')).toBe(2);
    expect([user.data(jab), user.data(copy)]).toEqual([
      choice === 'keepMine' ? mine : theirs,
      data,
    ]);
  });

  it('leaves an edit of that copy alone', () => {
    const { resent, copy } = resolvedAndLost('keepTheirs');

    user.given(edit(copy, 1, { notes: 'later' }), resent);

    expect(user.state.liveCount('move')).toBe(2);
    expect(user.data(copy)).toEqual(asCopy({ ...mine, notes: 'later' }));
  });

  it('makes no copy of an original that is already as chosen', () => {
    const { resent, copy } = resolvedAndLost('keepMine');

    user.given(edit(jab, 2, mine), resent);

    expect(user.state.liveCount('move')).toBe(2);
    expect([user.data(jab), user.data(copy)]).toEqual([mine, asCopy(theirs)]);
  });

  it('still keeps a later edit of the original that it displaces', () => {
    const { resent, copy } = resolvedAndLost('keepMine');

    user.given(edit(jab, 2, { name: 'Later' }), resent);

    expect([user.data(jab), user.data(copy)]).toEqual([mine, asCopy(theirs)]);
    expect(user.lastEvent.changes.map((c) => c.data)).toContainEqual(asCopy({ name: 'Later' }));
  });
});

describe('resolving on the Free plan, at its cap', () => {
  const flow = newFlow();
  beforeEach(() => user.given(flow, newFlow()));

  it('can make the read-only copy the writable flow', () => {
    const { conflictId } = user.given(edit(flow, 1, theirs)).send(edit(flow, 1, mine));

    expect(user.given(resolve(conflictId, 'keepMine')).data(flow).name).toBe('Mine');
  });

  it('brings a deleted flow back over the cap only as read-only', () => {
    const { conflictId } = user.given(remove(flow, 1), newFlow()).send(edit(flow, 1, mine));

    user.given(resolve(conflictId, 'keepMine'));

    expect(user.send(edit(flow, 3, theirs)).error.code).toBe('FLOW_READ_ONLY');
  });
});

it('moves an edit of a deleted flow back into its place when the copy took the last slot', () => {
  const flow = newFlow();
  const conflict = user.given(flow, newFlow(), remove(flow, 1)).send(edit(flow, 1, mine));

  user.given(resolve(conflict.conflictId, 'keepMine'));

  expect([user.data(flow).name, user.data(flow, conflict.copyId)]).toEqual(['Mine', null]);
});
