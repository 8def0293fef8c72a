import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { announceServer } from '../../src/cli/remote/locate-server.js';
import { ADMIN_TOKEN, PASSWORD } from '../support/api.js';
import { sharedDeployment } from '../support/deployment.js';
import { handz } from '../support/handz-command.js';
import { until } from '../support/until.js';

const deployment = sharedDeployment();
let node, other;

beforeAll(async () => {
  node = await deployment.start();
  other = await deployment.start('api');
});

const makeKey = async (name, role) => (await node.admin('POST', '/keys', { name, role })).key;

/** Once every entry has its status. */
const trail = (query) =>
  until(async () => {
    const { items } = await node.admin('GET', `/audit?${query}`);
    return items.every(({ status }) => status !== null) && items;
  }, 'the entries are closed');

describe('an API key', () => {
  it('is shown once, and stored only as a hash', async () => {
    const made = await handz(node, ['keys', 'create', 'Report', '--role', 'analyst']);
    const key = made.stdout.trim();

    expect(await other.ok('GET', '/v1/admin/me', { token: key })).toEqual({
      name: 'report',
      role: 'analyst',
    });
    const listed = await handz(node, ['keys', 'list']);
    expect(listed.stdout).toMatch(/report +analyst +2030\S+ +2030\S+ +-/);
    const stored = await deployment.sql('SELECT k::text FROM handz.api_keys k');
    expect(JSON.stringify([stored, listed, node.logged])).not.toContain(key.slice(4));
  });

  it('stops on every node once it is revoked, and keeps its name', async () => {
    const token = await makeKey('leaver', 'admin');
    await other.ok('GET', '/v1/admin/keys', { token });

    await handz(node, ['keys', 'revoke', 'leaver']);

    expect((await other.call('GET', '/v1/admin/keys', { token })).status).toBe(401);
    for (const name of ['leaver', 'admin-token'])
      await expect(makeKey(name, 'admin')).rejects.toThrow('KEY_NAME_TAKEN');
  });
});

describe('the audit trail', () => {
  it('says who changed or read what, and who was refused, with no content', async () => {
    const [support, analyst] = [await makeKey('support', 'admin'), await makeKey('a', 'analyst')];
    const { userId, email } = await node.signUp();
    const plan = [`/v1/admin/users/${userId}/plan`, { plan: 'pro' }];

    await node.call('GET', '/v1/admin/users', { token: support, query: { email } });
    await other.call('POST', plan[0], { token: support, json: plan[1] });
    await node.call('POST', plan[0], { token: analyst, json: plan[1] });

    expect(await trail(`userId=${userId}`)).toMatchObject([
      { keyName: 'a', role: 'analyst', action: 'POST /v1/admin/users/{id}/plan', status: 403 },
      { keyName: 'support', action: 'POST /v1/admin/users/{id}/plan', status: 200 },
      { keyName: 'support', action: 'GET /v1/admin/users', status: 200 },
    ]);
    expect((await handz(node, ['audit'])).stdout).not.toContain(email);
  });

  it('enters a read of the parked streams, which names users', async () => {
    const token = await makeKey('mechanic', 'admin');

    await node.call('GET', '/v1/admin/projections/flows/parked', { token });

    expect((await trail('limit=1'))[0]).toMatchObject({
      keyName: 'mechanic',
      action: 'GET /v1/admin/projections/{name}/parked',
    });
  });

  it('enters a repeated read once a minute, and every change', async () => {
    const token = await makeKey('poller', 'admin');
    for (const seconds of [0, 30, 30]) {
      deployment.clock.advance({ seconds });
      await node.ok('GET', '/v1/admin/keys', { token });
      await node.call('DELETE', '/v1/admin/keys/nobody', { token });
    }

    const methods = (await trail('keyName=poller')).map(({ action }) => action.split(' ')[0]);
    expect(methods).toEqual(['DELETE', 'GET', 'DELETE', 'DELETE', 'GET']);
  });

  it('is read in pages', async () => {
    const first = await node.admin('GET', '/audit?limit=2');
    const second = await node.admin('GET', `/audit?limit=2&cursor=${first.next}`);

    expect([...first.items, ...second.items]).toEqual(await trail('limit=4'));
    await expect(node.admin('GET', '/audit?cursor=x')).rejects.toThrow('INVALID_CURSOR');
  });

  it('refuses an action that it cannot record', async () => {
    await deployment.sql(
      'ALTER TABLE handz.audit_entries ADD CONSTRAINT shut CHECK (false) NOT VALID',
    );
    await expect(makeKey('unseen', 'admin')).rejects.toThrow();
    await deployment.sql('ALTER TABLE handz.audit_entries DROP CONSTRAINT shut');

    expect((await handz(node, ['keys', 'list'])).stdout).not.toContain('unseen');
  });

  it('keeps an entry about an erased account, without its id', async () => {
    const phone = await node.signUp('pro');
    const [{ id }] = await trail(`userId=${phone.userId}`);

    await phone.call('DELETE', '/v1/account', { json: { password: PASSWORD } });

    await until(async () => (await trail(`userId=${phone.userId}`)).length === 0, 'it is erased');
    expect(await trail('limit=1')).toMatchObject([{ id, userId: null, details: {} }]);
  });

  it('drops entries after a year, even while another sweep fails', async () => {
    await deployment.sql('ALTER TABLE handz.used_nonces RENAME TO hidden');
    deployment.clock.advance({ days: 365 });
    await makeKey('recent', 'publisher');

    expect(await trail('')).toMatchObject([{ details: { name: 'recent', role: 'publisher' } }]);
    const stored = () => deployment.sql('SELECT FROM handz.audit_entries');
    await until(async () => (await stored()).length === 1, 'the old entries are swept');
    await deployment.sql('ALTER TABLE handz.hidden RENAME TO used_nonces');
  });
});

describe('a command', () => {
  it("finds the data folder's server and token with nothing set, for as long as it runs", async () => {
    const HANDZ_DATA_DIR = deployment.env.HANDZ_DATA_DIR;
    const unset = { HANDZ_DATA_DIR, HANDZ_URL: '', HANDZ_API_KEY: '' };
    await mkdir(HANDZ_DATA_DIR, { recursive: true });
    await writeFile(join(HANDZ_DATA_DIR, 'admin-token'), `\ufeff${ADMIN_TOKEN}\r\n`);
    const withdraw = await announceServer(HANDZ_DATA_DIR, node.url);

    expect((await handz(node, ['whoami', '--json'], unset)).stdout).toBe(
      '{"name":"admin-token","role":"admin"}\n',
    );
    expect(await handz(node, ['whoami', '--url', other.url], unset)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('Give a key'),
    });
    await withdraw();
    expect(await handz(node, ['whoami'], unset)).toMatchObject({
      code: 3,
      stderr: expect.stringContaining('No server is running'),
    });
  });

  it('writes the ledger of deleted accounts, and reports it as JSON', async () => {
    const file = join(deployment.env.HANDZ_DATA_DIR, 'deleted.txt');

    const { stdout } = await handz(node, ['ledger', file, '--json'], deployment.env);

    expect(JSON.parse(stdout)).toEqual({ file, deletedAccounts: 1 });
  });

  it('exits with a code that says what went wrong', async () => {
    const key = await makeKey('reader', 'analyst');
    const codeOf = async (...args) => (await handz(node, args)).code;

    expect(await codeOf('keys', '--help')).toBe(0);
    expect(await codeOf('keys', 'revoke', 'nobody')).toBe(1);
    expect(await codeOf('keys', 'create', 'x', '--role', 'boss')).toBe(2);
    expect(await codeOf('keys', 'revoke', 'a/b')).toBe(2);
    expect(await codeOf('keys', 'revoke', '..')).toBe(2);
    expect(await codeOf('projections', 'pause', 'nothing')).toBe(2);
    expect(await codeOf('backup', '-')).toBe(2);
    expect(await codeOf('whoami', '--url', 'sync.example')).toBe(2);
    expect(await codeOf('whoami', '--key', 'wrong')).toBe(4);
    expect(await codeOf('keys', 'list', '--key', key)).toBe(4);
    await other.stop();
    expect(await codeOf('whoami', '--url', other.url)).toBe(3);
  });
});
