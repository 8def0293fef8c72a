import { randomUUID } from 'node:crypto';
import { create, edit, follow, newFlow, newMove, op, remove } from '../../test/support/ops.js';
import { PureUser } from '../../test/support/pure-user.js';
import { RECOVERIES_PER_ENTITY } from './decide-recover.js';
import { derivedId } from './derived-id.js';

const jab = newMove();
const HOUR = 3_600_000;
let user: PureUser;
let backedUpAt: number;

/** The log was restored to the jab's first revision. The lost events came in the hour after it. */
beforeEach(() => {
  user = new PureUser().given(jab);
  backedUpAt = user.now;
  user.now += HOUR;
});

function lost(revision: number, data: object | null) {
  const recordedAt = new Date(backedUpAt + revision * 1000).toISOString();
  return { eventId: randomUUID(), data, place: { oplogId: 10 + revision, revision, recordedAt } };
}

const recover = (ref, payload, rest = {}) => op('RECOVER', ref, { payload, ...rest });

describe('recovering a lost version', () => {
  it('applies it over the version that it grew from, removed fields too', () => {
    const cross = newMove({ notes: 'Removed later' });
    user.now = backedUpAt;
    user.given(cross).now += HOUR;

    const result = user.send(recover(cross, lost(4, { name: 'Cross' })));

    expect(result).toMatchObject({ status: 'applied', revision: 2 });
    expect(user.data(cross)).toEqual({ name: 'Cross' });
  });

  it('applies it once, whichever device sends it and whatever was written since', () => {
    const version = lost(2, { name: 'Lead jab' });
    user.given(recover(jab, version), edit(jab, 2, { name: 'Newer' }));

    const again = user.send(recover(jab, { ...version, eventId: version.eventId.toUpperCase() }));

    expect(again.status).toBe('applied');
    expect(user.lastEvent.changes).toEqual([]);
    expect(user.data(jab)).toEqual({ name: 'Newer' });
  });

  it('ends on the newest version, in whichever order two devices send theirs', () => {
    const [older, newer] = [lost(2, { name: 'Older' }), lost(3, { name: 'Newer' })];
    const cross = newMove();

    user.given(recover(jab, older), recover(jab, newer), recover(cross, newer));
    const late = user.send(recover(cross, older));

    expect([user.data(jab), user.data(cross)]).toEqual([newer.data, newer.data]);
    expect(late).toMatchObject({ status: 'conflict', resolution: 'serverWins' });
    expect(user.conflict(late).incoming).toEqual({ data: older.data });
    expect(user.state.liveCount('move')).toBe(2);
  });

  it('makes one copy where the entity has changed since the restore', () => {
    const version = lost(5, { name: 'Lost' });
    user.given(edit(jab, 1, { name: 'After the restore' }));

    const [first, second] = user.push([recover(jab, version), recover(jab, version)]);

    expect(user.data(jab)).toEqual({ name: 'After the restore' });
    expect(user.data(jab, first.copyId)).toEqual({ name: 'Lost', conflictOf: jab.entityId });
    expect(second).toMatchObject({ status: 'applied', copyId: first.copyId });
    expect(user.state.liveCount('move')).toBe(2);
  });

  it('leaves alone what the log still has, and lets the next op meet the later edit', () => {
    const { eventId, recordedAt } = user.lastEvent;
    const place = { oplogId: 1, revision: 1, recordedAt };
    const held = recover(jab, { eventId, data: jab.payload, place });
    user.given(edit(jab, 1, { notes: 'Theirs' }));

    const [kept, next] = user.push([held, follow(held, { name: 'Mine' })]);

    expect(kept).toMatchObject({ status: 'applied', revision: 2 });
    expect(next).toMatchObject({ status: 'conflict', resolution: 'copy' });
  });

  it('goes by baseRevision when the op does not say where the version stood', () => {
    const plain = (name, rest) => recover(jab, { eventId: randomUUID(), data: { name } }, rest);

    expect(user.send(plain('Fits', { baseRevision: 1 })).status).toBe('applied');
    expect(user.send(plain('Stale', { baseRevision: 1 })).resolution).toBe('copy');
    expect(user.send(plain('Ahead', { baseRevision: 9 })).resolution).toBe('copy');
    expect(user.send(plain('Unknown', {})).resolution).toBe('copy');
    expect(user.send(plain('Strict', { onConflict: 'strict' })).error.code).toBe(
      'REVISION_MISMATCH',
    );
  });

  it('keeps newer settings, with the lost ones in the conflict', () => {
    const settings = create('settings', { locale: 'ga' }, user.userId);
    user.given(settings);

    const result = user.send(recover(settings, lost(3, { locale: 'fr' })));

    expect(user.data(settings).locale).toBe('ga');
    expect(user.conflict(result).incoming.data.locale).toBe('fr');
  });

  it('only records a version that had already lost a conflict', () => {
    const payload = { eventId: randomUUID(), data: { name: 'Loser' }, superseded: true };

    const result = user.send(recover(jab, payload, { baseRevision: 1 }));

    expect(user.data(jab)).toEqual(jab.payload);
    expect(user.conflict(result)).toMatchObject({ incoming: { data: payload.data } });
  });
});

describe('recovering a lost deletion', () => {
  it('deletes what has not changed since the restore, and nothing that has', () => {
    const cross = newMove();
    user.given(cross, recover(jab, lost(2, null)));

    expect(user.send(recover(cross, lost(2, null))).resolution).toBe('serverWins');
    expect([user.data(jab), user.data(cross)]).toEqual([null, cross.payload]);
  });

  it('is remembered for an entity that the log never had, so an older version stays dead', () => {
    const cross = newMove();

    user.given(recover(cross, lost(2, null)), recover(cross, lost(1, cross.payload)));

    expect(user.data(cross)).toBeUndefined();
  });

  it('never revives an entity that was deleted after the restore', () => {
    user.given(remove(jab, 1));

    expect(user.send(recover(jab, lost(3, { name: 'Lost' }))).resolution).toBe('copy');
    expect(user.data(jab)).toBeNull();
  });
});

describe('a conflict copy that a restore took', () => {
  it('is not made twice when one device recovers it and another resends its op', () => {
    const stale = edit(jab, 1, { name: 'Mine' });
    const theirs = edit(jab, 1, { name: 'Theirs' });
    const { copyId } = new PureUser().given(jab, theirs).send(stale);
    const copy = { name: 'Mine, edited', conflictOf: jab.entityId };
    user.given(theirs, recover({ ...jab, entityId: copyId }, lost(2, copy)));

    const resent = user.send(stale);

    expect(resent.copyId).toBe(copyId);
    expect(user.data(jab, copyId)).toEqual(copy);
    expect(user.conflict(resent).incoming).toEqual({ data: { name: 'Mine' } });
    expect(user.state.liveCount('move')).toBe(2);
  });
});

describe('what RECOVER refuses', () => {
  const good = () => lost(2, { name: 'Lost' });

  it.each([
    [{ eventId: 'e7' }, 'payload.eventId'],
    [{ data: undefined }, 'payload.data'],
    [{ data: { name: '' } }, 'payload.data.name'],
    [{ place: { oplogId: 1, revision: 1 } }, 'payload.place.recordedAt'],
    [
      { place: { oplogId: 0, revision: 1, recordedAt: '2030-01-01T00:00:00Z' } },
      'payload.place.oplogId',
    ],
    [{ superseded: 'yes' }, 'payload.superseded'],
  ])('names the field of %j', (fields, path) => {
    const { error } = user.send(recover(jab, { ...good(), ...fields }));

    expect(error).toMatchObject({ code: 'INVALID_OP', path });
  });

  it('gives no way past a gate, or to what only the server writes', () => {
    user.given(newFlow(), newFlow());
    const own = (entityType) => ({ entityType, entityId: user.userId });

    const results = user.push([
      recover(newFlow(), good()),
      recover(own('entitlement'), lost(1, { grant: { plan: 'pro' } })),
      recover(own('settings'), lost(1, null)),
    ]);

    const codes = results.map(({ error }) => error.code);
    expect(codes).toEqual(['FLOW_CAP_REACHED', 'UNSUPPORTED_OP', 'INVALID_OP']);
  });

  it('stops at its limit for one entity', () => {
    const same = () => recover(jab, { eventId: randomUUID(), data: jab.payload });
    user.given(...Array.from({ length: RECOVERIES_PER_ENTITY }, same));

    expect(user.send(same()).error.code).toBe('SOFT_CAP_REACHED');
  });

  it('is not confused by ops that use the ids under which it keeps its receipts', () => {
    const slot = (n) => derivedId(`recovery/move/${jab.entityId}/${n}`);
    const version = good();
    user.given({ ...newMove(), opId: slot(0) }, { ...recover(jab, version), opId: slot(1) });

    expect(user.state.receipt(slot(2))?.recovery?.eventId).toBe(version.eventId);
  });
});
