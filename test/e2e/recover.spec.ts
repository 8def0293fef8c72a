import { randomUUID } from 'node:crypto';
import { LIMITS } from '../../domain/log/limits.js';
import { describeOnBothLogs, sharedDeployment } from '../support/deployment.js';
import { edit, newMove, op } from '../support/ops.js';
import { fold } from '../support/replica.js';

describeOnBothLogs('recovering', (logKind) => {
  const deployment = sharedDeployment(logKind);
  let node, phone, tablet;

  const lost = (revision: number, data: object | null) => {
    const recordedAt = new Date(deployment.clock.now() + 1000).toISOString();
    return { eventId: randomUUID(), data, place: { oplogId: 50 + revision, revision, recordedAt } };
  };
  const recover = (ref, payload) => op('RECOVER', ref, { payload });
  const moves = async () => fold((await phone.pullAll()).events).live('move');

  beforeAll(async () => {
    node = await deployment.start();
  });

  beforeEach(async () => {
    phone = await node.signUp();
    tablet = await node.logIn(phone);
  });

  it('applies a lost event once when two devices race to send it', async () => {
    const jab = newMove();
    const payload = { eventId: randomUUID(), data: jab.payload };

    await Promise.all([phone, tablet].map((device) => device.send(recover(jab, payload))));

    const { events } = await phone.pull();
    expect(events.map(({ changes }) => changes.length)).toEqual([1, 0]);
    expect(events[0]).toMatchObject({ type: 'RECOVER', detail: { eventId: payload.eventId } });
  });

  it('finds earlier recoveries in the read model, from a node that never saw them', async () => {
    const jab = newMove();
    const [older, newer] = [lost(2, { name: 'Older' }), lost(3, { name: 'Newer' })];
    await phone.push([jab, recover(jab, newer), edit(jab, 2, { name: 'Newest' })]);
    await node.caughtUp();

    const other = tablet.on(await deployment.start('api'));
    const { results } = await other.push([recover(jab, newer), recover(jab, older)]);

    expect(results).toMatchObject([{ status: 'applied' }, { resolution: 'serverWins' }]);
    expect(await moves()).toMatchObject([{ revision: 3, data: { name: 'Newest' } }]);
  });

  it('takes back an entity of the largest size', async () => {
    const empty = { name: 'Jab', notes: '' };
    const notes = 'x'.repeat(LIMITS.entityBytes - JSON.stringify(empty).length);

    const result = await phone.send(recover(newMove(), lost(1, { ...empty, notes })));

    expect(result.status).toBe('applied');
  });

  it('decides a push that makes a conflict copy of a move and then deletes it', async () => {
    const jab = newMove();
    await phone.push([jab, edit(jab, 1, { name: 'Theirs' })]);
    const stale = edit(jab, 1, { name: 'Mine' });

    const { results } = await tablet.push([
      stale,
      op('DELETE', jab, { dependsOnOpId: stale.opId }),
    ]);

    expect(results).toMatchObject([{ resolution: 'copy' }, { status: 'applied' }]);
    expect(await moves()).toMatchObject([{ data: { name: 'Theirs' } }]);
  });
});
