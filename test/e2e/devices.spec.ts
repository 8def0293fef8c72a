import { randomUUID } from 'node:crypto';
import { CARRIED_TABLES } from '../../src/backup/carried-data.js';
import { SCHEMAS } from '../../src/openapi/named-schemas.js';
import { Database } from '../../infra/postgres/database.js';
import { ADMIN_TOKEN } from '../support/api.js';
import { sharedDeployment } from '../support/deployment.js';
import { handz } from '../support/handz-command.js';
import { newMove } from '../support/ops.js';
import { upTo } from '../support/records.js';
import { until } from '../support/until.js';

const deployment = sharedDeployment();
/** Devices talk to `node`, and the admin to `other`. */
let node, other;

beforeAll(async () => {
  node = await deployment.start();
  other = await deployment.start('api');
});

const at = ({ userId, id }) => `/users/${userId}/devices/${id}`;
const refused = async (method, path, json?) =>
  (await other.call(method, `/v1/admin${path}`, { token: ADMIN_TOKEN, json })).body.code;
const shows = (device, expected) =>
  until(
    async () => (expect(await other.admin('GET', at(device))).toMatchObject(expected), true),
    'it shows',
  );
const tell = (device, kind, via = other) => via.admin('POST', `${at(device)}/commands`, { kind });
const commandOf = (device, { id }) => other.admin('GET', `${at(device)}/commands/${id}`);
const ack = (device, { id }, json = { outcome: 'done' }) =>
  device.call('POST', `/v1/sync/commands/${id}/ack`, { json });

describe('the list of devices', () => {
  it("shows another node's device, with the point that it has acknowledged, until it falls silent", async () => {
    const phone = await node.signUp();
    const tablet = await node.logIn(phone);
    await phone.push(upTo(3).map(() => newMove()));
    const { cursor } = await tablet.pull({ limit: 1 });

    await tablet.pull({ cursor, appVersion: '2.1' });

    await shows(tablet, {
      online: true,
      appVersion: '2.1',
      acknowledgedOplogId: 1,
      headOplogId: 3,
      lag: 2,
    });
    await shows(phone, { online: true, acknowledgedOplogId: null, lag: 3 });
    const list = await other.admin('GET', '/devices?online=true&appVersion=2.1');
    expect(list.items.map(({ id }) => id)).toEqual([tablet.id]);
    expect(SCHEMAS.get('AdminDeviceList')!.parse(list)).toEqual(list);
    deployment.clock.advance({ seconds: 45 });
    await shows(tablet, { online: false, acknowledgedOplogId: 1 });
  });

  it('comes in pages, by user and across users', async () => {
    const phone = await node.signUp();
    const ids = [phone.id, (await node.logIn(phone)).id, (await node.logIn(phone)).id];
    const first = await other.admin('GET', `/users/${phone.userId}/devices?limit=2`);
    const rest = await other.admin('GET', `/users/${phone.userId}/devices?cursor=${first.next}`);

    expect([...first.items, ...rest.items].map(({ id }) => id).sort()).toEqual(ids.sort());
    expect((await handz(other, ['devices', 'list'])).stdout).toContain(
      `${phone.userId}  ${phone.id}`,
    );
    expect(await refused('GET', `/users/${randomUUID()}/devices`)).toBe('NOT_FOUND');
  });

  it('loses a revoked device, whose token stops working', async () => {
    const phone = await node.signUp();
    const tablet = await node.logIn(phone);
    const missed = await tell(phone, 'wipe');

    await handz(node, ['devices', 'revoke', phone.userId, phone.id]);

    expect((await phone.call('GET', '/v1/sync/pull')).status).toBe(401);
    expect((await tablet.call('GET', '/v1/sync/pull')).status).toBe(200);
    expect(await refused('GET', at(phone))).toBe('NOT_FOUND');
    expect((await commandOf(phone, missed)).status).toBe('lapsed');
  });

  it('costs a push or a pull no query', async () => {
    const phone = await node.signUp();
    const rows = jest.spyOn(Database.prototype, 'rows');
    const started = performance.now();

    for (let count = 0; count < 20; count++)
      await Promise.all([phone.send(newMove()), phone.pull()]);

    const about = (table) => rows.mock.calls.filter(([{ text }]) => text.includes(table)).length;
    const counted = about('device_presence') + about('device_commands');
    const seconds = Math.ceil((performance.now() - started) / 1000);
    expect(about('handz')).toBeGreaterThan(20);
    rows.mockRestore();
    // One report from the node with the device, and one look for commands from each node.
    expect(counted).toBeLessThanOrEqual(3 * (seconds + 1));
  });
});

describe('a command', () => {
  it('ends a long poll on another node, and comes with each page until it is acknowledged', async () => {
    const phone = await node.signUp();
    const tablet = await node.logIn(phone);
    const waiting = phone.pull({ wait: 30 });
    await shows(phone, { online: true });

    const command = await tell(phone, 'sync');

    const commands = [{ id: command.id, kind: 'sync' }];
    expect(await waiting).toMatchObject({ events: [], commands });
    expect((await phone.pull()).commands).toEqual(commands);
    expect((await tablet.pull()).commands).toBeUndefined();
    expect((await ack(tablet, command)).status).toBe(404);
    expect((await commandOf(phone, command)).status).toBe('delivered');

    await ack(phone, command, { outcome: 'failed', errorCode: 'TIMEOUT' });
    await ack(phone, command);

    const closed = await commandOf(phone, command);
    expect(closed).toMatchObject({ status: 'failed', errorCode: 'TIMEOUT' });
    expect(SCHEMAS.get('DeviceCommand')!.parse(closed)).toEqual(closed);
    expect((await phone.pull()).commands).toBeUndefined();
  });

  it('does not cut short the long polls of an app that ignores it', async () => {
    const phone = await node.signUp();
    await tell(phone, 'reset', node);
    await phone.pull();
    deployment.clock.advance({ seconds: 1 });

    const waiting = phone.pull({ wait: 30 });
    await shows(phone, { lastSeenAt: new Date(deployment.clock.now()).toISOString() });
    await phone.send(newMove());

    expect((await waiting).events).toHaveLength(1);
  });

  it('comes down an open stream', async () => {
    const phone = await node.signUp();
    const stream = await node.fetch('GET', '/v1/sync/stream', { token: phone.token });

    const { id } = await tell(phone, 'diagnostics');

    let text = '';
    for await (const chunk of stream.body) if ((text += Buffer.from(chunk)).includes(id)) break;
    expect(text).toContain(`"commands":[{"id":"${id}","kind":"diagnostics"}]`);
  });

  it('can be cancelled only until it is delivered', async () => {
    const phone = await node.signUp();
    const [wipe, sync] = [await tell(phone, 'wipe', node), await tell(phone, 'sync', node)];

    const { stdout } = await handz(other, ['devices', 'cancel', phone.userId, phone.id, wipe.id]);

    expect(stdout).toBe('wipe: cancelled\n');
    expect((await phone.pull()).commands).toEqual([{ id: sync.id, kind: 'sync' }]);
    expect(await refused('DELETE', `${at(phone)}/commands/${sync.id}`)).toBe('COMMAND_DELIVERED');
  });

  it('to wipe ends the session, is in no log or backup, and never reaches a later sign-in', async () => {
    const phone = await node.signUp();
    const wipe = await tell(phone, 'wipe', node);
    expect((await phone.pull()).head.oplogId).toBe(0);

    await ack(phone, wipe);

    expect((await phone.call('GET', '/v1/sync/pull')).status).toBe(401);
    expect(await refused('POST', `${at(phone)}/commands`, { kind: 'sync' })).toBe(
      'DEVICE_SIGNED_OUT',
    );
    expect(CARRIED_TABLES).not.toContain('device_commands');
    await deployment.sql('UPDATE handz.device_commands SET outcome = NULL WHERE id = $1', wipe.id);
    const json = { email: phone.email, password: 'slip and counter', device: { id: phone.id } };
    phone.token = (await node.ok('POST', '/v1/auth/login', { json })).accessToken;
    await tell(phone, 'sync', node);
    expect((await phone.pull()).commands.map(({ kind }) => kind)).toEqual(['sync']);
  });

  it('to wipe, given again while the device obeys, is done with the first', async () => {
    const phone = await node.signUp();
    await tell(phone, 'wipe', node);
    const [heard] = (await phone.pull()).commands;
    const again = await tell(phone, 'wipe', node);

    await ack(phone, heard);

    expect((await phone.call('GET', '/v1/sync/pull')).status).toBe(401);
    expect((await commandOf(phone, again)).status).toBe('done');
  });

  it('for diagnostics keeps numbers and codes, and no text', async () => {
    const phone = await node.signUp();
    const command = await tell(phone, 'diagnostics');
    const secret = 'My secret combo';
    const diagnostics = {
      pendingCount: 2,
      lastError: secret,
      notes: secret,
      settings: { [secret]: 1, live: true },
      queue: [{ type: secret, code: 'FLOW_CAP_REACHED' }],
      entities: upTo(101).map(() => ({ live: 1 })),
    };

    const huge = await ack(phone, command, {
      outcome: 'done',
      diagnostics: { a: 'x'.repeat(70_000) },
    });
    await ack(phone, command, { outcome: 'done', diagnostics });

    expect(huge.status).toBe(413);
    expect((await commandOf(phone, command)).diagnostics).toEqual({
      pendingCount: 2,
      settings: { live: true },
      queue: [{ code: 'FLOW_CAP_REACHED' }],
    });
  });

  it('replaces an open one of its kind, and only the latest are kept', async () => {
    const phone = await node.signUp();
    for (let count = 0; count < 23; count++) await tell(phone, 'sync');

    const { items } = await other.admin('GET', `${at(phone)}/commands`);

    expect(items.map(({ status }) => status)).toEqual([
      'pending',
      ...upTo(20).map(() => 'cancelled'),
    ]);
  });
});
