import { Chance } from '../simulation/chance.js';
import { freshDeployment } from '../support/deployment.js';
import { auditLog, auditProjections, failOn } from './run/audit.js';
import { compare } from './run/checker.js';
import { Load } from './run/load.js';

const kinds = (findings) => findings.map(({ kind }) => kind);

describe("the fault run's checker", () => {
  const event = (oplogId, opId, text = opId) => ({
    oplogId,
    eventId: `event of ${opId}`,
    body: JSON.stringify({ opId, deviceId: 'phone', text: `<${text}>` }),
  });
  const sent = (opId, ...answers) => ({ opId, mark: `<${opId}>`, answers });
  const applied = (oplogId, rest = {}) => ({ status: 'applied', oplogId, ...rest });
  const check = (ops, stored, pulls = []) => kinds(compare({ userId: 'u', ops, pulls }, stored));

  const [a, b] = [event(1, 'a'), event(2, 'b')];
  const both = [sent('a', applied(1)), sent('b', applied(2))];

  it('finds nothing when the log is as the devices were told', () => {
    const resent = sent('a', applied(1), applied(1, { replayed: true }));
    const conflict = sent('b', { status: 'conflict', oplogId: 2 });

    expect(check([resent, conflict, sent('c', { status: 'rejected' })], [a, b], [[a]])).toEqual([]);
  });

  it('lets an op that was never answered be stored or not', () => {
    expect(check([sent('a'), sent('b')], [a])).toEqual([]);
  });

  it.each([
    ['lost', 'an acknowledged op is not stored', both, [a]],
    ['doubled', 'an op is stored twice', both, [a, b, event(3, 'b')]],
    ['doubled', 'an unanswered op is stored twice', [sent('a')], [a, event(2, 'a')]],
    ['gap', 'an oplog id is skipped', [sent('a'), sent('c')], [a, event(3, 'c')]],
    ['gap', 'the log starts after 1', [sent('b')], [b]],
    ['changed', 'an op has another oplog id', [sent('a', applied(2))], [a]],
    ['changed', 'an op has another text', [both[0]], [event(1, 'a', 'other')]],
    ['changed', 'a resent op was applied anew', [sent('a', applied(1), applied(1))], [a]],
    ['unasked', 'a refused op is stored', [sent('a', { status: 'blocked' })], [a]],
    ['unasked', 'no device sent a stored op', [], [a]],
  ])('says "%s" when %s', (kind, _, ops, stored) => {
    expect(check(ops, stored)).toEqual([kind]);
  });

  it.each([
    ['gap', 'skipped an event', [b]],
    ['doubled', 'got an event twice', [a, a, b]],
    ['lost', 'got an event that has since been replaced', [a, event(2, 'c')]],
  ])('says "%s" when a pull %s', (kind, _, pulled) => {
    expect(check(both, [a, b], [pulled])).toEqual([kind]);
  });
});

describe('an audit of a real database', () => {
  const deployment = freshDeployment('PostgreSQL');

  it('passes, and then finds each kind of damage that is done to it', async () => {
    deployment.clock.time = Date.now();
    const node = await deployment.start();
    const load = new Load(new Chance(1), () => undefined);
    await load.addUser(node, node.url);
    while (load.devices[0].acknowledged < 3) await load.devices[0].pushNew();
    await load.settle();
    await node.caughtUp();
    const audit = async () => new Set(kinds(await auditLog(deployment, load.told())));
    expect([...(await audit()), ...(await auditProjections(node))]).toEqual([]);

    await deployment.sql('UPDATE handz_read.state_entities SET revision = revision + 1');
    const differences = await auditProjections(node);
    expect(() => failOn(differences)).toThrow(/projection: state: .*"changed"/);
    await node.stop();

    const [{ last }] = await deployment.sql('SELECT max(oplog_id) AS last FROM handz.events');
    await deployment.sql(
      `INSERT INTO handz.events (position, oplog_id, stream_id, event_id, schema_version, bytes, type, body, meta)
       SELECT position + 1, oplog_id + 1, stream_id, gen_random_uuid(), schema_version, bytes, type, body, meta
       FROM handz.events WHERE oplog_id = $1`,
      last,
    );
    expect(await audit()).toContain('doubled');

    await deployment.sql('DELETE FROM handz.events WHERE oplog_id >= $1', last);
    expect(await audit()).toContain('lost');

    await deployment.sql('DELETE FROM handz.events WHERE oplog_id = 1');
    const gaps = await auditLog(deployment, load.told());
    expect(() => failOn(gaps)).toThrow(/gap: .* the log goes from 0 to 2/);
  });
});
