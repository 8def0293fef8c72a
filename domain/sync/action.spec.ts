import { randomUUID } from 'node:crypto';
import * as z from 'zod';
import { PureUser } from '../../test/support/pure-user.js';

const stamp = {
  name: 'stamp',
  group: 'account',
  schema: z.looseObject({}),
  serverWritten: true,
  actions: ['STAMP_OP'],
} as const;

function userWithStamps() {
  const user = new PureUser(stamp);
  const decide = ({ facts }, op) => ({
    writes: [{ ...op, data: { ...op.payload, ...facts.get(op) } }],
    outcome: { status: 'applied' as const },
  });
  user.actions = [{ opType: 'STAMP_OP', entityType: 'stamp', decide }];
  return user;
}

const op = (opType, entityType) => ({
  opId: randomUUID(),
  opType,
  entityType,
  entityId: randomUUID(),
  payload: { asked: 1 },
});

describe('an action', () => {
  it('is decided by its own rule, with the facts read for it, and once', () => {
    const user = userWithStamps();
    user.factsFor = () => ({ found: 2 });
    const stamping = op('STAMP_OP', 'stamp');

    expect(user.send(stamping)).toMatchObject({ status: 'applied', oplogId: 1 });
    expect(user.send(stamping)).toMatchObject({ oplogId: 1, replayed: true });
    expect(user.data(stamping)).toEqual({ asked: 1, found: 2 });
  });

  it.each([
    ['STAMP_OP', 'move'],
    ['UPSERT', 'stamp'],
  ])('does not let %s through to a %s', (opType, entityType) => {
    expect(userWithStamps().send(op(opType, entityType)).error.code).toBe('UNSUPPORTED_OP');
  });
});
