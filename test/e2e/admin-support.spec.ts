import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { ERROR_QUEUE, trimRejections } from '../../infra/admin/rejection-store.js';
import { RejectionRecorder } from '../../src/admin/errors/rejection-recorder.js';
import { ADMIN_TOKEN, PASSWORD } from '../support/api.js';
import { sharedDeployment } from '../support/deployment.js';
import { handz } from '../support/handz-command.js';
import { create, edit, newFlow, newMove, remove } from '../support/ops.js';
import { upTo } from '../support/records.js';
import { PROJECT_ROOT } from '../support/server-process.js';
import { silentLogger } from '../support/silent-logger.js';
import { until } from '../support/until.js';

const deployment = sharedDeployment();
let node;

beforeAll(async () => (node = await deployment.start()));

const run = (...args) => handz(node, args.map(String));
const queueOf = async ({ userId }) =>
  (await node.admin('GET', `/errors?userId=${userId}&limit=500`)).items;

describe('the figures', () => {
  it('count each node for Prometheus and all nodes in the overview, with no content', async () => {
    const other = await deployment.start('api');
    const phone = await node.signUp();
    const flow = newFlow({ name: 'MARKER' });
    const stale = edit(flow, 1, { name: 'b' });
    await phone.push([flow, edit(flow, 1, { name: 'a' }), stale, stale, create('MARKER', {})]);
    await node.call('GET', '/MARKER');
    await node.call('POST', '/v1/billing/app-store/notifications', {
      body: { signedPayload: 'a.b.c' },
    });
    const { cursor } = await phone.pull();
    deployment.clock.advance({ seconds: 120 });
    await phone.on(other).send(newMove());
    await other.stop();
    await node.caughtUp();
    const hangUp = new AbortController();
    await node.fetch('GET', '/v1/sync/stream', {
      token: phone.token,
      query: { cursor },
      signal: hangUp.signal,
    });

    const { text } = await node.call('GET', '/metrics', { token: ADMIN_TOKEN });
    const overview = await node.admin('GET', '/overview?minutes=3');
    hangUp.abort();

    expect(text.split('\n')).toEqual(
      expect.arrayContaining([
        'handz_pushes_total 1',
        'handz_pulls_total 1',
        'handz_ops_total{status="applied"} 2',
        'handz_ops_total{status="replayed"} 1',
        'handz_conflicts_total{resolution="copy"} 1',
        'handz_rejections_total{code="UNSUPPORTED_OP"} 1',
        'handz_projection_lag_events{projection="state"} 0',
        'handz_live_connections 1',
      ]),
    );
    expect(text).not.toMatch(new RegExp(`MARKER|${phone.userId}`));
    expect(overview).toMatchObject({
      liveConnections: 1,
      totals: { pushes: 2, ops: 6, failures: 0 },
      points: [
        { at: '2030-03-01T12:00:00.000Z', pushes: 1, pulls: 1, conflicts: 1, rejections: 1 },
        { pushes: 0, meanPushMs: null },
        { pushes: 1, ops: 1, liveConnections: 1 },
      ],
    });
    expect((await node.admin('GET', '/overview?minutes=1440')).points).toHaveLength(120);
  });
});

describe("a user's past", () => {
  const [jab, flow] = [newMove(), newFlow({ name: 'First' })];
  let phone;

  beforeAll(async () => {
    phone = await node.signUp('pro');
    await phone.push([jab, flow, edit(flow, 1, { name: 'Second\u009b2J' }), remove(jab, 1)]);
    await phone.push(upTo(30).map(() => newMove()));
  });

  it('is found by email, with the plan', async () => {
    expect((await run('users', 'show', phone.email.toUpperCase())).stdout).toMatch(/Plan: +pro/);
    expect((await run('users', 'show', 'nobody@example.com')).code).toBe(1);
  });

  it('reads as a log in pages, with what each event changed', async () => {
    const first = await node.admin('GET', `/users/${phone.userId}/log?limit=25`);
    const rest = await node.admin('GET', `/users/${phone.userId}/log?cursor=${first.next}`);

    expect([...first.items, ...rest.items].map(({ oplogId }) => oplogId)).toEqual(
      upTo(35).map((_, at) => 35 - at),
    );
    const { stdout } = await run('users', 'log', phone.userId, '--from', 4, '--limit', 1);
    expect(stdout.split('\n').slice(2)).toEqual(['    name: "First" -> "Second\\u009b2J"', '']);
  });

  it('gives the state as of any oplog id', async () => {
    const flowsAndMoves = async (at) =>
      JSON.parse((await run('users', 'state', phone.userId, '--at', at, '--json')).stdout)
        .items.filter(({ entityType }) => entityType !== 'entitlement')
        .map(({ entityType, revision }) => `${entityType} ${revision}`)
        .sort();

    expect(await flowsAndMoves(0)).toEqual([]);
    expect(await flowsAndMoves(3)).toEqual(['flow 1', 'move 1']);
    expect(await flowsAndMoves(5)).toEqual(['flow 2']);
    expect((await run('users', 'state', phone.userId, '--at', 99)).code).toBe(2);
  });

  it('keeps the pages of a state to one moment', async () => {
    const first = await node.admin('GET', `/users/${phone.userId}/state?limit=20`);
    await phone.push(upTo(20).map(() => newMove()));
    const rest = await node.admin('GET', `/users/${phone.userId}/state?cursor=${first.next}`);

    expect([first.items.length, rest.items.length, rest.oplogId]).toEqual([20, 12, 35]);
  });
});

describe('support', () => {
  it('grants a plan, verifies an address, and disables and enables a user', async () => {
    const phone = await node.signUp();
    const until = '2031-01-01T00:00:00.000Z';
    const change = async (action, ...rest) =>
      JSON.parse((await run('users', action, phone.email, ...rest, '--json')).stdout);

    expect(await change('grant', 'pro', '--until', until)).toMatchObject({ planUntil: until });
    expect(await change('verify-email')).toMatchObject({ emailVerified: true });
    expect(await change('disable')).toMatchObject({ disabled: true });
    expect((await phone.call('GET', '/v1/sync/pull')).status).toBe(401);
    expect(await change('enable')).toMatchObject({ disabled: false });
    expect((await run('audit', '--user', phone.email)).stdout).toContain(`plan=pro until=${until}`);
  });

  it('names a user by email to see devices and send notices, and each is in their trail', async () => {
    const phone = await node.signUp();
    await phone.send(create('move', {}));
    const [entry] = await queueOf(phone);
    const user = ['--user', phone.email];

    expect((await run('devices', 'list', ...user)).stdout).toContain(phone.id);
    expect((await run('devices', 'sync', phone.email, phone.id)).code).toBe(0);
    await run('notices', 'publish', 'hello', '{}', ...user);
    const [{ id }] = JSON.parse((await run('notices', 'list', ...user, '--json')).stdout).items;
    await run('notices', 'withdraw', id);
    await run('errors', 'purge', entry.id);

    await until(async () => {
      const { items } = await node.admin('GET', `/audit?userId=${phone.userId}`);
      expect(items.map(({ action }) => action.replace('/v1/admin', ''))).toEqual(
        expect.arrayContaining([
          'GET /errors',
          'GET /notices',
          'DELETE /notices/{id}',
          'DELETE /errors/{id}',
        ]),
      );
      return true;
    }, 'the trail has them');
  });
});

describe('the error queue', () => {
  it('runs an op again unchanged once its cause is gone, and it applies once', async () => {
    const phone = await node.signUp();
    const third = newFlow({ name: 'nul \0 🥊' });
    await phone.push([newFlow(), newFlow(), third]);
    await phone.send(third);
    const [entry] = await queueOf(phone);

    expect(entry).toMatchObject({
      opId: third.opId,
      times: 2,
      error: { code: 'FLOW_CAP_REACHED' },
    });
    expect((await node.admin('GET', `/errors/${entry.id}`)).op).toEqual(third);
    expect((await run('errors', 'rerun', entry.id)).code).toBe(1);
    await node.admin('POST', `/users/${phone.userId}/plan`, { plan: 'pro' });
    expect(await run('errors', 'rerun', entry.id)).toMatchObject({
      code: 0,
      stdout: 'applied, as event 4\n',
    });

    expect(await phone.send(third)).toMatchObject({ replayed: true, oplogId: 4 });
    expect((await phone.pull()).events[3].deviceId).toBe(phone.id);
    expect(await queueOf(phone)).toEqual([]);
  });

  it('lists an op that it cannot keep as it was sent, and will not run it', async () => {
    const phone = await node.signUp();
    const inexact = JSON.stringify(newMove({ count: 7 })).replace(
      '"count":7',
      '"count":12345678901234567890123',
    );
    const deep = `${'['.repeat(50_000)}${']'.repeat(50_000)}`;
    await phone.call('POST', '/v1/sync/push', { body: `{"ops":[${inexact},${deep}]}` });
    await phone.send(newMove({ notes: 'x'.repeat(ERROR_QUEUE.opBytes) }));
    await phone.push([newMove(), create('move', {})], { atomic: true });

    const entries = await queueOf(phone);

    expect(entries).toHaveLength(4);
    for (const { id } of entries)
      expect((await run('errors', 'rerun', id)).stderr).toContain('CANNOT_RERUN');
  });

  it("keeps each user's newest hundred, purges only what is named, and forgets after a week", async () => {
    const [noisy, quiet, other] = await Promise.all(upTo(3).map(() => node.signUp()));
    for (const phone of [quiet, other]) await phone.send(create('move', {}));
    const ops = upTo(120).map(() => create('move', {}));
    for (const half of [ops.slice(0, 60), ops.slice(60)]) await noisy.push(half);

    expect((await queueOf(noisy)).map(({ opId }) => opId).reverse()).toEqual(
      ops.slice(20).map(({ opId }) => opId),
    );
    await expect(node.admin('DELETE', `/errors?user=${other.userId}`)).rejects.toThrow('400');
    expect((await run('errors', 'purge', '--user', other.email)).stdout).toBe('Purged 1.\n');
    expect((await run('errors', 'list', '--user', quiet.email)).stdout).toMatch(
      /UPSERT +move +INVALID_OP +1\n$/,
    );

    await trimRejections(deployment.database, deployment.clock.now() + 7 * 86_400_000);
    expect((await node.admin('GET', '/errors')).items).toEqual([]);
  });

  it('purges nothing when one of two filters is empty or misspelt', async () => {
    const phone = await node.signUp();
    await phone.send(create('move', {}));

    for (const filter of ['userId=', `user=${phone.id}`])
      await expect(node.admin('DELETE', `/errors?code=INVALID_OP&${filter}`)).rejects.toThrow(
        '400',
      );

    expect(await queueOf(phone)).toHaveLength(1);
  });

  it.each([
    ['10,000 entries', 10_100, 2, 10_000],
    ['64 MiB', 300, 256 * 1024, 255],
  ])('keeps the newest %s of all users', async (_, count, bytes, kept) => {
    await deployment.sql(
      `WITH users AS (
         INSERT INTO handz.users (id, created_at) SELECT gen_random_uuid(), now()
         FROM generate_series(1, $1 / 100) RETURNING id)
       INSERT INTO handz.rejected_ops (user_id, device_id, digest, code, error, op, atomic,
         clock_skew, times, rejected_at)
       SELECT id, id, n, 'INVALID_OP', '{}', repeat('1', $2), false, 0, 1, $3
       FROM users, generate_series(1, 100) n`,
      count,
      bytes,
      new Date(deployment.clock.now()),
    );
    const ids = 'SELECT min(id), max(id) FROM handz.rejected_ops';
    const [{ max }] = await deployment.sql(ids);

    await trimRejections(deployment.database, deployment.clock.now());

    expect(await deployment.sql(ids)).toEqual([{ min: max - kept + 1, max }]);
    expect((await run('errors', 'purge', '--all')).stdout).toBe(`Purged ${kept}.\n`);
  });

  it.each([
    ['1,000 entries', 1_100, 0, 1_000],
    ['8 MiB', 40, 256 * 1024, 32],
  ])('takes in %s between two writes', async (_, count, bytes, kept) => {
    const { userId, id: deviceId } = await node.signUp();
    const recorder = new RejectionRecorder(deployment.database, deployment.clock, silentLogger);
    const rejected = { status: 'rejected', error: { code: 'INVALID_OP' } };

    for (const at of upTo(count))
      recorder.record({ userId, deviceId }, { ops: [[at, 'x'.repeat(bytes)]], atomic: false }, [
        rejected,
      ]);
    await recorder.writes.flush();

    const [newest] = await queueOf({ userId });
    expect((await node.admin('GET', `/errors/${newest.id}`)).op[0]).toBe(kept);
  });

  it('is in the export, and goes with the account', async () => {
    const phone = await node.signUpVerified();
    const op = create('move', { notes: 'mine' });
    await phone.send(op);
    expect((await phone.get('/v1/account/export')).rejectedOps).toMatchObject([{ op }]);

    await phone.call('DELETE', '/v1/account', { json: { password: PASSWORD } });

    const rows = () =>
      deployment.sql('SELECT FROM handz.rejected_ops WHERE user_id = $1', phone.userId);
    await until(async () => (await rows()).length === 0, 'the entry is erased');
  });

  it('does not hold up a push while it cannot be written', async () => {
    const phone = await node.signUp();

    await deployment.database.transaction(async (sql) => {
      await sql.rows({ text: 'LOCK handz.rejected_ops' });
      expect((await phone.send(create('move', {}))).status).toBe('rejected');
    });

    expect(await queueOf(phone)).toHaveLength(1);
  });
});

it("runs the manual's example as written", async () => {
  const page = readFileSync(join(PROJECT_ROOT, 'docs', 'admin.md'), 'utf8');
  const [, script, output] = /```bash\n(.*?)```\n\n```text\n(.*?)```/s.exec(page);
  const command = 'handz() { node dist/src/main.js "$@"; }\n';
  const env = { PATH: process.env.PATH, HANDZ_URL: node.url, HANDZ_API_KEY: ADMIN_TOKEN };

  const { stdout } = await promisify(execFile)('bash', ['-euc', command + script], {
    cwd: PROJECT_ROOT,
    env,
  });

  expect(stdout).toBe(output);
});
