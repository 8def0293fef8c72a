import { randomUUID } from 'node:crypto';
import { connect } from 'node:net';
import { text as readAll } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { RATES } from '../../src/accounts/access.guard.js';
import { sharedDeployment } from '../support/deployment.js';
import { newFlow, newMove } from '../support/ops.js';
import { upTo } from '../support/records.js';

const MIB = 1024 * 1024;

describe("the protocol's conventions", () => {
  const deployment = sharedDeployment();
  let node, phone;
  const push = (body, headers = {}) => phone.call('POST', '/v1/sync/push', { body, headers });
  const pushOf = (...ops) => JSON.stringify({ ops });

  function expectProblem({ status, headers, body }, expectedStatus, code) {
    expect([status, body.code, body.status]).toEqual([expectedStatus, code, expectedStatus]);
    expect(headers.get('content-type')).toMatch(/^application\/problem\+json/);
    expect(body.detail).toMatch(/\w+ \w+/);
  }

  beforeAll(async () => {
    node = await deployment.start();
    phone = await node.signUp('pro');
  });

  it.each([
    ['gzipped', (json) => [gzipSync(json), { 'content-encoding': 'gzip' }]],
    ['with a byte-order mark', (json) => [`\ufeff${json}`]],
    [
      'gzipped with a byte-order mark',
      (json) => [gzipSync(`\ufeff${json}`), { 'content-encoding': 'gzip' }],
    ],
    ['as UTF-16', (json) => [Buffer.from(`\ufeff${json}`, 'utf16le')]],
    ['as big-endian UTF-16 with no mark', (json) => [Buffer.from(json, 'utf16le').swap16()]],
  ])('reads a body %s', async (_, encode) => {
    const jab = newMove({ name: 'Uppercut à gauche 🥊' });

    await push(...encode(pushOf(jab)));

    expect((await phone.entity(jab)).data).toEqual(jab.payload);
  });

  it.each([
    ['broken JSON', ['{"ops": ['], 400, 'INVALID_JSON'],
    ['Latin-1 text', [Buffer.from(pushOf(newMove({ name: 'é' })), 'latin1')], 400, 'INVALID_JSON'],
    ['gzip without its header', [gzipSync('{"ops":[]}')], 400, 'INVALID_JSON'],
    ['broken gzip', ['{"ops":[]}', { 'content-encoding': 'gzip' }], 400, 'BAD_REQUEST'],
    [
      'an unknown encoding',
      ['{"ops":[]}', { 'content-encoding': 'lzma' }],
      415,
      'UNSUPPORTED_MEDIA_TYPE',
    ],
    [
      'a form',
      ['ops=1', { 'content-type': 'application/x-www-form-urlencoded' }],
      415,
      'UNSUPPORTED_MEDIA_TYPE',
    ],
    ['no body', [''], 400, 'VALIDATION_FAILED'],
    ['a list for a body', ['[]'], 400, 'VALIDATION_FAILED'],
    [
      'ops that are no list',
      ['{"ops": {}, "constructor": 1, "__proto__": {"ops": []}}'],
      400,
      'VALIDATION_FAILED',
    ],
    ['a damaged mark', ['{"ops": [], "seen": "7"}'], 400, 'INVALID_CURSOR'],
    ['501 ops', [pushOf(...upTo(501).map(() => newMove()))], 413, 'TOO_MANY_OPS'],
    ['a body over 8 MiB', ['{"ops":[]}'.padEnd(8 * MIB + 1)], 413, 'BODY_TOO_LARGE'],
    [
      'a gzip bomb',
      [gzipSync(Buffer.alloc(64 * MIB, ' ')), { 'content-encoding': 'gzip' }],
      413,
      'BODY_TOO_LARGE',
    ],
  ])('refuses %s by name', async (_, request, status, code) => {
    expectProblem(await push(...request), status, code);
  });

  it('takes a body of exactly 8 MiB', async () => {
    expect((await push('{"ops":[]}'.padEnd(8 * MIB))).status).toBe(200);
  });

  it('rejects one op for an unsafe number or endless nesting, and applies the rest', async () => {
    const withValue = (json) => JSON.stringify(newMove({ n: 'HERE' })).replace('"HERE"', json);
    const values = [
      '9007199254740993',
      '0.1234567890123456789012',
      '['.repeat(1e5) + ']'.repeat(1e5),
      '9007199254740991',
    ];

    const { body } = await push(`{"ops":[${values.map(withValue)}]}`);

    expect(body.results.map(({ status }) => status)).toEqual([
      'rejected',
      'rejected',
      'rejected',
      'applied',
    ]);
    expect(body.results[0].error.path).toBe('payload.n');
  });

  it('turns half of a surrogate pair into U+FFFD', async () => {
    const jab = newMove({ notes: 'cut \ud83e' });
    await phone.send(jab);

    expect((await phone.entity(jab)).data.notes).toBe('cut \ufffd');
  });

  it.each(
    [
      ['/v1/nothing', 404, 'NOT_FOUND'],
      ['/v1/flows/%zz', 400, 'BAD_REQUEST'],
      ['/v1/flows/jab', 400, 'VALIDATION_FAILED'],
      [`/v1/flows/${'a'.repeat(300)}`, 400, 'BAD_REQUEST'],
      [`/v1/flows/${randomUUID()}`, 404, 'NOT_FOUND'],
      ['/v1/flows?cursor=%00', 400, 'INVALID_CURSOR'],
      ['/v1/flows?q=a&q=b', 400, 'VALIDATION_FAILED'],
      ['/v1/sync/pull?limit=2001', 400, 'VALIDATION_FAILED'],
      ['/v1/sync/pull?limit=0', 400, 'VALIDATION_FAILED'],
      ['/v1/sync/pull?wait=31', 400, 'VALIDATION_FAILED'],
      ['/v1/sync/pull?groups=library,gym', 400, 'VALIDATION_FAILED'],
      ['/v1/sync/pull?since=yesterday', 400, 'VALIDATION_FAILED'],
      ['/v1/sync/pull?order=newest', 400, 'VALIDATION_FAILED'],
      [`/v1/sync/pull?cursor=${'a'.repeat(20_000)}`, 431, 'HEADERS_TOO_LARGE'],
    ].map((row, n) => [n + 1, ...row]),
  )('answers bad address %i with a problem', async (_, path, status, code) => {
    expectProblem(await phone.call('GET', path), status, code);
  });

  it('takes a blank query value as unset, but not a blank list', async () => {
    const status = async (query) => (await phone.call('GET', `/v1/sync/pull?${query}`)).status;

    expect([
      await status('cursor=&limit=&seen=&wait=&mode=&since='),
      await status('groups='),
    ]).toEqual([200, 400]);
  });

  it('answers bytes that are not HTTP with a problem', async () => {
    const socket = connect(Number(new URL(node.url).port), '127.0.0.1');
    socket.write('hello\r\n\r\n');

    expect(await readAll(socket)).toMatch(/^HTTP\/1.1 400 .*"code":"BAD_REQUEST"/s);
  });

  it('compresses an answer when asked, and forbids storing it', async () => {
    await phone.send(newMove({ notes: 'x'.repeat(5_000) }));
    const pull = (encoding) =>
      phone.call('GET', '/v1/sync/pull', { headers: { 'accept-encoding': encoding } });

    const [zipped, plain] = [await pull('gzip'), await pull('identity')];

    expect([zipped, plain].map(({ headers }) => headers.get('content-encoding'))).toEqual([
      'gzip',
      null,
    ]);
    expect(zipped.text).toBe(plain.text);
    expect(zipped.headers.get('cache-control')).toBe('no-store');
  });

  it("logs JSON lines that hold none of a user's content", async () => {
    await phone.push([newFlow({ name: 'SECRET' }), newFlow({ name: 'SECRET', nodes: 'SECRET' })]);
    await push('{"ops": SECRET}');
    await phone.get('/v1/flows', { q: 'SECRET' });
    await phone.call('GET', '/SECRET');

    expect(node.logged.map((line) => JSON.parse(line))).toContainEqual(
      expect.objectContaining({ level: 'debug', route: '/v1/flows', status: 200 }),
    );
    for (const secret of ['SECRET', phone.email, phone.token])
      expect(node.logged.join()).not.toContain(secret);
  });

  it('lets only the listed origins call it from a browser', async () => {
    const open = await deployment.start('api', { HANDZ_CORS_ORIGINS: 'https://app.example' });
    const allowed = async (api, origin) => {
      const headers = { origin, 'access-control-request-method': 'POST' };
      return (await api.call('OPTIONS', '/v1/sync/push', { headers })).headers.get(
        'access-control-allow-origin',
      );
    };

    expect(await allowed(open, 'https://app.example')).toBe('https://app.example');
    expect([
      await allowed(open, 'https://other.example'),
      await allowed(node, 'https://app.example'),
    ]).toEqual([null, null]);
  });

  describe('with the abuse limits on', () => {
    const attempt = (api, address) =>
      api.call('POST', '/v1/auth/login', { json: {}, headers: { 'x-forwarded-for': address } });
    const useUp = async (api) => {
      for (let n = 0; n < RATES.credentials.burst; n++)
        expect((await attempt(api, '192.0.2.1')).status).toBe(400);
    };

    it('limits an address, whatever header it sends, until time passes', async () => {
      const limited = await deployment.start('api', { HANDZ_ABUSE_LIMITS: 'on' });
      await useUp(limited);

      const refused = await attempt(limited, '192.0.2.2');
      deployment.clock.advance({ seconds: Number(refused.headers.get('retry-after')) });

      expectProblem(refused, 429, 'RATE_LIMITED');
      expect((await attempt(limited, '192.0.2.1')).status).toBe(400);
    });

    it('limits requests whose token does not work', async () => {
      const limited = await deployment.start('api', { HANDZ_ABUSE_LIMITS: 'on' });
      const guess = async () =>
        (await limited.call('GET', '/v1/admin/projections', { token: 'guess' })).status;
      for (let n = 0; n < RATES.guest.burst; n++) expect(await guess()).toBe(401);

      expect(await guess()).toBe(429);
    });

    it('tells clients apart behind a trusted proxy', async () => {
      const proxied = await deployment.start('api', {
        HANDZ_ABUSE_LIMITS: 'on',
        HANDZ_TRUSTED_PROXIES: '127.0.0.1',
      });
      await useUp(proxied);

      expect([
        (await attempt(proxied, '192.0.2.1')).status,
        (await attempt(proxied, '192.0.2.2')).status,
      ]).toEqual([429, 400]);
    });
  });
});
