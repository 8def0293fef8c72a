import { once } from 'node:events';
import { mkdtemp, readFile, rm } from 'node:fs/promises';
import { request } from 'node:http';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { describeOnBothLogs, freshDeployment } from '../support/deployment.js';
import { newFlow, newMove } from '../support/ops.js';
import { upTo } from '../support/records.js';
import { runHandz, startServerProcess } from '../support/server-process.js';
import { until } from '../support/until.js';

let servers = [];

async function serve(env, role = 'all') {
  const server = await startServerProcess(env, role);
  servers.push(server);
  return server;
}

async function stopServers() {
  await Promise.all(servers.map((server) => server.stop()));
  servers = [];
}

async function expectRefusal(env, line) {
  expect(await runHandz(['serve'], env)).toEqual({
    code: 1,
    stdout: '',
    stderr: expect.stringMatching(new RegExp(`^handz: ${line}.*\n$`)),
  });
}

describe('handz serve with nothing set', () => {
  let folder, env;

  beforeEach(async () => {
    folder = await mkdtemp(join(tmpdir(), 'handz serve '));
    env = { HANDZ_DATA_DIR: join(folder, 'my data'), PORT: '0' };
  });

  afterEach(async () => {
    await stopServers();
    await rm(folder, { recursive: true });
  });

  it('says where things are, keeps its folder to itself, and keeps its data through Ctrl-C and kill -9', async () => {
    const first = await serve(env);
    const tokenPath = /Admin token: +(.*)/.exec(first.output.stdout)[1];
    const token = (await readFile(tokenPath, 'utf8')).trim();
    const phone = await first.signUp();
    await phone.send(newMove());
    expect(first.output.stdout).toContain(`${first.url}/docs`);
    await expectRefusal(env, '.*my data.* in use');

    expect((await first.stop('SIGINT')).code).toBe(0);
    const second = await serve(env);
    await phone.on(second).send(newMove());
    await second.stop('SIGKILL');
    const third = await serve(env);

    expect((await phone.on(third).pull()).events).toHaveLength(2);
    expect((await third.call('GET', '/v1/admin/projections', { token })).status).toBe(200);
    expect(
      [first, second, third].map(({ output }) => output.stdout + output.stderr).join(),
    ).not.toContain(token);
  }, 120_000);
});

describe('handz serve with DATABASE_URL', () => {
  const deployment = freshDeployment(undefined, { migrated: false });
  afterEach(stopServers);

  it('refuses a bad setting, a busy port and a database that is not there, each in one line', async () => {
    const busy = createServer((socket) => socket.destroy()).listen(0, '127.0.0.1');
    await once(busy, 'listening');
    const { port } = busy.address();

    await expectRefusal({ ...deployment.env, PORT: 'eighty' }, 'PORT must be');
    await expectRefusal({ ...deployment.env, PORT: `${port}` }, `Port ${port} .* in use`);
    await expectRefusal(
      { DATABASE_URL: `postgres://handz@127.0.0.1:${port}/handz` },
      'Cannot connect to the database',
    );
    busy.close();
  });

  it('refuses a database that a newer release has migrated', async () => {
    await (await deployment.start('api')).stop();
    await deployment.sql("INSERT INTO handz.migrations (name, batch) VALUES ('999-future', 2)");

    await expectRefusal(deployment.env, 'A newer release');
  });

  it('stops cleanly when its terminal has gone', async () => {
    const server = await serve(deployment.env);

    server.closeOutput();

    expect((await server.stop('SIGHUP')).code).toBe(0);
  });

  it('finishes a push that is under way before it stops', async () => {
    const server = await serve(deployment.env);
    const phone = await server.signUp();
    const headers = {
      authorization: `Bearer ${phone.token}`,
      'content-type': 'application/json',
      expect: '100-continue',
    };
    const push = request(`${server.url}/v1/sync/push`, { method: 'POST', headers });
    await once(push, 'continue');

    const stopped = server.stop('SIGTERM');
    await until(() => server.output.stdout.includes('"stopping"'), 'it is stopping');
    push.end(JSON.stringify({ ops: [newMove()] }));

    const [response] = await once(push, 'response');
    expect(JSON.parse(await text(response)).results).toMatchObject([{ status: 'applied' }]);
    expect((await stopped).code).toBe(0);
  });
});

describeOnBothLogs('two server processes', (logKind) => {
  const deployment = freshDeployment(logKind, { migrated: false });
  afterEach(stopServers);

  it("leave a Free user's twenty concurrent creates as two flows, and oplog ids with no gap", async () => {
    const nodes = await Promise.all([serve(deployment.env), serve(deployment.env)]);
    const phone = await nodes[0].signUp();
    await Promise.all(nodes.map((node) => phone.on(node).push([])));

    const answers = await Promise.all(
      upTo(20).map((n) => phone.on(nodes[n % 2]).push([newFlow(), newMove()])),
    );

    const codes = answers.map(({ results }) => results[0].error?.code ?? 'applied').sort();
    expect(codes).toEqual([...Array(18).fill('FLOW_CAP_REACHED'), 'applied', 'applied']);
    expect((await phone.pullAll()).events.map(({ oplogId }) => oplogId)).toEqual(upTo(22));
    expect((await phone.on(nodes[1]).get('/v1/flows')).items).toHaveLength(2);
  });
});
