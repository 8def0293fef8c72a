import { randomUUID } from 'node:crypto';
import { create, edit, newFlow, newMove, op, remove } from '../../test/support/ops.js';
import { PureUser } from '../../test/support/pure-user.js';
import { parseTime } from './field-schemas.js';

let user: PureUser;
beforeEach(() => (user = new PureUser()));

describe('the form of an op', () => {
  it.each([
    ['entityId', { entityId: 'jab' }],
    ['opType', { opType: 7 }],
    ['baseRevision', { baseRevision: -1 }],
    ['baseRevision', { baseRevision: '1' }],
    ['dependsOnOpId', { dependsOnOpId: 'x' }],
    ['onConflict', { onConflict: 'coinToss' }],
    ['createdAt', { createdAt: 'yesterday' }],
    ['payload', { payload: ['Jab'] }],
    ['payload', { payload: undefined }],
    ['payload', { opType: 'DELETE' }],
    ['payload.reach', { payload: { name: 'Jab', reach: 2 ** 53 } }],
    ['payload.links[0]', { payload: { name: 'Jab', links: ['javascript:alert(1)'] } }],
    ['payload.name', { payload: { name: 'x'.repeat(201) } }],
  ])('names %s when it is wrong', (path, fields) => {
    expect(user.send({ ...newMove(), ...fields })).toMatchObject({
      status: 'rejected',
      error: { code: 'INVALID_OP', path },
    });
  });

  it('counts an emoji as one character of a name', () => {
    expect(user.send(newMove({ name: '🥊'.repeat(200) })).status).toBe('applied');
  });

  it('takes null for any optional field', () => {
    const nulls = {
      baseRevision: null,
      dependsOnOpId: null,
      onConflict: null,
      createdAt: null,
      shareId: null,
    };

    expect(user.send({ ...newMove(), ...nulls }).status).toBe('applied');
  });

  it('does not let a device write what the server owns, or delete its settings', () => {
    const settings = { entityType: 'settings', entityId: user.userId };
    const ops = [
      create('entitlement', { grant: { plan: 'pro' } }, user.userId),
      create('conflict', {}),
      remove(settings),
      op('RESOLVE_CONFLICT', newMove(), { payload: { choice: 'undo' } }),
    ];

    expect(user.push(ops).map(({ error }) => error.code)).toEqual(ops.map(() => 'UNSUPPORTED_OP'));
  });

  it('holds an entity to 256 KiB, also when several edits add up to more', () => {
    const room = 256 * 1024 - JSON.stringify({ name: 'Jab', notes: '' }).length;
    const full = newMove({ notes: 'x'.repeat(room) });

    const results = user.push([
      full,
      newMove({ notes: 'x'.repeat(room + 1) }),
      edit(full, 1, { a: 1 }),
    ]);

    expect(results.map(({ error }) => error?.code)).toEqual([
      undefined,
      'ENTITY_TOO_LARGE',
      'ENTITY_TOO_LARGE',
    ]);
  });
});

describe('normalising', () => {
  it('lowers the ids that a schema declares, and no other text', () => {
    const id = randomUUID();
    const flow = newFlow({
      folderId: id.toUpperCase(),
      notes: id.toUpperCase(),
      extra: id.toUpperCase(),
    });

    const result = user.send({
      ...flow,
      opId: flow.opId.toUpperCase(),
      entityId: flow.entityId.toUpperCase(),
    });

    expect(result.opId).toBe(flow.opId);
    expect(user.data(flow)).toEqual({ ...flow.payload, folderId: id });
  });

  it('knows a resent op whatever the case of its ids and the order of its fields', () => {
    const id = randomUUID();
    const jab = create('move', { name: 'Jab', overridesMoveId: id });
    user.given(jab);

    const again = user.send({
      ...jab,
      payload: { overridesMoveId: id.toUpperCase(), name: 'Jab' },
    });

    expect(again).toMatchObject({ status: 'applied', replayed: true });
  });

  it.each([
    ['2030-03-01T13:30:00+01:30', '2030-03-01T12:00:00.000Z'],
    ['2030-03-01t12:00:00.123456z', '2030-03-01T12:00:00.123Z'],
    ['2016-12-31T23:59:60Z', '2016-12-31T23:59:59.000Z'],
  ])('reads the time %s', (text, utc) => expect(parseTime(text)).toBe(Date.parse(utc)));

  it.each([
    '2030-02-30T00:00:00Z',
    '2030-13-01T00:00:00Z',
    '2030-03-01T24:00:00Z',
    '2030-03-01T12:00:00',
    '2030-03-01',
    '0000-01-01T00:00:00+00:01',
    '9999-12-31T23:59:59-00:01',
  ])('refuses the time %s', (text) => expect(parseTime(text)).toBeUndefined());
});
