import { randomUUID } from 'node:crypto';
import { SCHEMAS } from '../../src/openapi/named-schemas.js';
import { ADMIN_TOKEN } from '../support/api.js';
import { sharedDeployment } from '../support/deployment.js';
import { create, edit, newFlow, newMove, remove, steps } from '../support/ops.js';
import { drill } from '../support/practice-ops.js';
import { newLink } from '../support/sharing-ops.js';
import { attach, createUpload, TUS, upload, video } from '../support/videos.js';

const OPEN_TO_ALL = [
  'get /account/reset-password',
  'get /account/verify-email',
  'get /console',
  'get /console/assets/{name}',
  'get /health/live',
  'get /health/ready',
  'get /s/{token}',
  'get /v1/avatars/{id}',
  'get /v1/catalog/pull',
  'get /v1/entitlements',
  'get /v1/links/{token}',
  'get /v1/media/{id}/play',
  'post /account/reset-password',
  'post /account/verify-email',
  'post /v1/auth/apple',
  'post /v1/auth/apple/notifications',
  'post /v1/auth/forgot-password',
  'post /v1/auth/google',
  'post /v1/auth/login',
  'post /v1/auth/refresh',
  'post /v1/auth/reset-password',
  'post /v1/auth/signup',
  'post /v1/auth/verify-email',
  'post /v1/billing/app-store/notifications',
];

/** Beyond these, a route under /v1/admin takes only the role `admin`. */
const OPEN_TO_ROLE = {
  analyst: ['get /metrics', 'get /v1/admin/events', 'get /v1/admin/me', 'get /v1/admin/metrics'],
  publisher: [
    'get /v1/admin/me',
    'get /v1/admin/channels',
    'get /v1/admin/notices',
    'post /v1/admin/notices',
    'get /v1/admin/notices/{id}',
    'delete /v1/admin/notices/{id}',
  ],
};

describe('the OpenAPI document', () => {
  const deployment = sharedDeployment();
  let node, phone, document, operations;

  beforeAll(async () => {
    node = await deployment.start();
    phone = await node.signUpVerified();
    document = await node.ok('GET', '/openapi.json');
    operations = Object.entries(document.paths).flatMap(([path, methods]) =>
      Object.entries(methods).map(([method, operation]) => ({ path, method, operation })),
    );
  });

  const statusOf = async ({ method, path }, token) =>
    (await node.call(method.toUpperCase(), path.replace(/{\w+}/g, randomUUID()), { token })).status;

  it('lists no route that is open without a token, beyond those opened on purpose', async () => {
    const open = [];
    for (const route of operations)
      if ((await statusOf(route, undefined)) !== 401) open.push(`${route.method} ${route.path}`);

    expect(open.sort()).toEqual(OPEN_TO_ALL);
  });

  it("lists no admin route that takes a user's token", async () => {
    const admin = operations.filter(
      ({ path, operation }) => path.startsWith('/v1/admin') || operation['x-roles'],
    );

    expect(new Set(await Promise.all(admin.map((route) => statusOf(route, phone.token))))).toEqual(
      new Set([401]),
    );
  });

  it.each(Object.keys(OPEN_TO_ROLE))(
    'lets a key of the role %s reach only its own routes',
    async (role) => {
      const { key } = await node.admin('POST', '/keys', { name: role, role });
      const nameOf = ({ method, path }) => `${method} ${path}`;
      const reached = [];
      for (const route of operations.filter((it) => !OPEN_TO_ALL.includes(nameOf(it))))
        if (![401, 403].includes(await statusOf(route, key))) reached.push(nameOf(route));
      const documented = operations.filter(({ operation }) => operation['x-roles']?.includes(role));

      expect(reached.sort()).toEqual([...OPEN_TO_ROLE[role]].sort());
      expect(documented.map(nameOf).sort()).toEqual(reached);
    },
  );

  it("gives the schema of every admin route's answer", () => {
    const bare = operations.filter(
      ({ operation: { responses, 'x-roles': roles } }) =>
        roles &&
        !responses[204] &&
        !Object.keys(responses).some((it) => it < 300 && responses[it].content),
    );

    expect(bare.map(({ path }) => path)).toEqual([]);
  });

  it("lists no route on which a user's token shows or changes what is another user's", async () => {
    const owner = await node.signUpVerified('pro');
    const secret = randomUUID();
    const [move, gone, flow] = [newMove({ name: secret }), newMove(), newFlow({ name: secret })];
    const stale = [edit(flow, 1, { notes: 'a' }), edit(flow, 1, { notes: 'b' })];
    const { results } = await owner.push([move, gone, remove(gone, 1), flow, ...stale]);
    const session = drill(flow, deployment.clock.now()).set().end();
    const media = attach(await upload(owner, video(64)), move, { name: secret });
    await owner.push([session.op(), media, newLink(flow)]);
    const halfSent = (await createUpload(owner, video(64, 1))).body.uploadId;
    const ids = [flow, session, media].map(({ entityId }) => entityId);
    ids.push(results[5].conflictId, halfSent, owner.id, owner.userId);
    const fixed = { type: 'flow', revision: '1', provider: 'apple' };
    const requests = operations
      .filter(({ path }) => !path.startsWith('/v1/admin') && !/\/(stream|logout)$/.test(path))
      .flatMap(({ method, path }) =>
        [...new Set(ids.map((id) => path.replace(/{(\w+)}/g, (_, name) => fixed[name] ?? id)))].map(
          (filled) => [method.toUpperCase(), filled, path],
        ),
      );
    const shownTo = async (device, among) => {
      const shown = [];
      for (const [method, path, pattern] of among) {
        const query = path === '/v1/entities/flow' ? { ids: flow.entityId } : {};
        const { status, text } = await device.call(method, path, { query, headers: TUS });
        const found = ids.some((id) => path.includes(id)) && status < 300;
        if (found || [secret, owner.email, owner.userId].some((it) => text.includes(it)))
          shown.push(pattern);
      }
      return shown;
    };
    const before = await owner.get('/v1/account/export');

    expect(await shownTo(await node.signUpVerified('pro'), requests)).toEqual([]);

    expect(await owner.get('/v1/account/export')).toEqual(before);
    // A route on which the owner finds nothing either has shown nothing about the stranger.
    const reads = requests.filter(([method]) => ['GET', 'HEAD'].includes(method));
    const found = await shownTo(owner, reads);
    const untried = reads
      .map(([, , pattern]) => pattern)
      .filter(
        (it) => it.includes('{') && !found.includes(it) && !OPEN_TO_ALL.includes(`get ${it}`),
      );
    expect(untried).toEqual([]);
  });

  it('defines every schema and path parameter that it names', () => {
    const named = JSON.stringify(document).match(/(?<="#\/components\/schemas\/)[^"]+/g);

    expect(named.filter((name) => !document.components.schemas[name])).toEqual([]);
    for (const { path, operation } of operations) {
      const declared = (operation.parameters ?? [])
        .filter((p) => p.in === 'path')
        .map((p) => `{${p.name}}`);
      expect([path, declared.sort()]).toEqual([path, (path.match(/{\w+}/g) ?? []).sort()]);
    }
  });

  it('describes the answers that the routes really give, field for field', async () => {
    const [jab, cross] = [newMove(), newMove()];
    const flow = newFlow({ nodes: steps(jab) });
    const pushed = await phone.push([
      jab,
      cross,
      remove(cross, 1),
      flow,
      edit(flow, 1, { name: 'a' }),
      edit(flow, 1, { name: 'b' }),
      create('move', {}),
    ]);
    const entity = `/v1/entities/flow/${flow.entityId}`;
    const reads = {
      '/v1/account': '',
      '/v1/account/devices': '',
      '/v1/account/export': '',
      '/v1/account/handle-availability': '/v1/account/handle-availability?handle=jab',
      '/v1/admin/users': `/v1/admin/users?email=${phone.email}`,
      '/v1/sync/pull': '',
      '/v1/sync/summary': '',
      '/v1/flows': '',
      '/v1/flows/{id}': `/v1/flows/${flow.entityId}`,
      '/v1/flows/{id}/outline': `/v1/flows/${flow.entityId}/outline`,
      '/v1/entities/{type}': `/v1/entities/flow?ids=${flow.entityId}`,
      '/v1/entities/{type}/{id}': entity,
      '/v1/entities/{type}/{id}/versions': `${entity}/versions`,
      '/v1/entities/{type}/{id}/versions/{revision}': `${entity}/versions/1`,
      '/v1/recently-deleted': '',
      '/v1/conflicts': '',
      '/v1/conflicts/{id}': `/v1/conflicts/${pushed.results[5].conflictId}`,
      '/v1/entitlements': '',
      '/v1/admin/projections': '',
      '/v1/admin/me': '',
      '/v1/admin/errors': '',
      '/v1/admin/overview': '',
      '/v1/admin/users/{id}/plan': `/v1/admin/users/${phone.userId}/plan`,
      '/v1/admin/users/{id}/log': `/v1/admin/users/${phone.userId}/log`,
      '/v1/admin/users/{id}/state': `/v1/admin/users/${phone.userId}/state`,
      '/v1/admin/keys': '',
      '/v1/admin/audit': '',
      '/health/ready': '',
    };
    const schemaOf = ({ responses }) =>
      SCHEMAS.get(responses[200].content['application/json'].schema.$ref.split('/').pop());

    expect(schemaOf(document.paths['/v1/sync/push'].post).parse(pushed)).toEqual(pushed);
    for (const [pattern, path] of Object.entries(reads)) {
      const body = await node.ok('GET', path || pattern, {
        token: pattern.includes('admin') ? ADMIN_TOKEN : phone.token,
      });
      expect([pattern, schemaOf(document.paths[pattern].get).parse(body)]).toEqual([pattern, body]);
    }
  });

  it("is where the server's bare address leads", async () => {
    const { status, headers } = await fetch(node.url, { redirect: 'manual' });

    expect([status, headers.get('location')]).toEqual([302, '/docs']);
  });

  it('has a page that loads everything from this server', async () => {
    const { text } = await node.call('GET', '/docs');
    const assets = [...text.matchAll(/(?:src|href)=["']([^"'#]+)/g)].map(
      ([, url]) => new URL(url, `${node.url}/docs`),
    );

    expect(new Set(assets.map(({ origin }) => origin))).toEqual(new Set([node.url]));
    for (const { pathname } of assets)
      expect([pathname, (await node.call('GET', pathname)).status]).toEqual([pathname, 200]);
  });
});
