import { randomUUID } from 'node:crypto';
import { brotliCompressSync, constants, deflateSync, gzipSync } from 'node:zlib';
import { create, edit, newFlow, newMove, remove, steps } from '../support/ops.js';
import { upTo } from '../support/records.js';
import { until } from '../support/until.js';
import { answerOn, openConnection, requestHead } from './raw-request.js';
import { smallNode } from './small-node.js';

const KIB = 1024;
const MIB = KIB * KIB;
const NO_OPS = '{"ops":[]}';

const small = smallNode();
let phone;

beforeAll(async () => {
  phone = await small.node.signUp('pro');
});

/** `ok`, or the code of the refusal, be it of the request or of its first op that failed. */
function outcome({ status, body }) {
  if (status >= 300) return body.code;
  return body?.results?.find((result) => result.status === 'rejected')?.error.code ?? 'ok';
}

const post = (body, headers = {}) => phone.call('POST', '/v1/sync/push', { body, headers });
const push = (...ops) => post(JSON.stringify({ ops }));
/** For a value that only exists as text. */
const pushHolding = (json) =>
  post(JSON.stringify({ ops: [newMove({ held: 'HERE' })] }).replace('"HERE"', () => json));
const nested = (depth) => '['.repeat(depth) + ']'.repeat(depth);
const text = (length) => 'x'.repeat(length);
const moveOf = (bytes) => newMove({ notes: text(bytes - '{"name":"Jab","notes":""}'.length) });

async function rawAnswer(...pieces) {
  const connection = openConnection(small.node);
  for (const piece of pieces) connection.socket.write(piece);
  await until(() => answerOn(connection) ?? connection.closed, 'the answer has come');
  connection.socket.destroy();
  return answerOn(connection);
}

function pushGraph(nodeCount, edges = []) {
  const move = newMove();
  return push(move, newFlow({ nodes: steps(...Array(nodeCount).fill(move)), edges }));
}

const edge = (id, from, to) => ({ id: `e${id}`, from: `n${from}`, to: `n${to}` });

describe('a limit', () => {
  const compressed = (encoding, compress) => (bytes) =>
    post(compress(Buffer.alloc(bytes, ' ').fill(NO_OPS, 0, NO_OPS.length)), {
      'content-encoding': encoding,
    });
  const quickBrotli = { params: { [constants.BROTLI_PARAM_QUALITY]: 1 } };
  const get = (path, query) => phone.call('GET', path, { query });

  const LIMITS = {
    'ops in a push': {
      sizes: [500, 20_000],
      code: 'TOO_MANY_OPS',
      send: (count) => push(...upTo(count).map(() => newMove())),
    },
    'bytes in a push': {
      sizes: [8 * MIB, 48 * MIB],
      code: 'BODY_TOO_LARGE',
      send: (bytes) => post(NO_OPS.padEnd(bytes)),
    },
    'bytes in a push that declares no length': {
      sizes: [8 * MIB, 32 * MIB],
      code: 'BODY_TOO_LARGE',
      send: (bytes) =>
        rawAnswer(
          requestHead(phone, 'POST /v1/sync/push', { 'transfer-encoding': 'chunked' }),
          `${bytes.toString(16)}\r\n${NO_OPS.padEnd(bytes)}\r\n0\r\n\r\n`,
        ),
    },
    'bytes out of gzip': {
      sizes: [8 * MIB, 4_096 * MIB],
      code: 'BODY_TOO_LARGE',
      // The members of one gzip stream are read as one text.
      send(bytes) {
        const members = Array(Math.floor(bytes / MIB) - 1).fill(gzipSync(' '.repeat(MIB)));
        const body = Buffer.concat([gzipSync(NO_OPS.padEnd(MIB + (bytes % MIB))), ...members]);
        return post(body, { 'content-encoding': 'gzip' });
      },
    },
    'bytes out of deflate': {
      sizes: [8 * MIB, 24 * MIB],
      code: 'BODY_TOO_LARGE',
      send: compressed('deflate', (bytes) => deflateSync(bytes, { level: 1 })),
    },
    'bytes out of Brotli': {
      sizes: [8 * MIB, 128 * MIB],
      code: 'BODY_TOO_LARGE',
      send: compressed('br', (bytes) => brotliCompressSync(bytes, quickBrotli)),
    },
    'values in a body': {
      sizes: [1_000_000, 4_000_000],
      code: 'BODY_TOO_LARGE',
      send: (count) => post(`{"ops":[],"more":[0${',0'.repeat(count - 5)}]}`),
    },
    'bytes in any other body': {
      sizes: [16 * KIB, 8 * MIB],
      code: 'BODY_TOO_LARGE',
      send: (bytes) => phone.call('PATCH', '/v1/account', { body: '{}'.padEnd(bytes) }),
    },
    'bytes in an entity': {
      sizes: [256 * KIB, 7 * MIB],
      code: 'ENTITY_TOO_LARGE',
      send: (bytes) => push(moveOf(bytes)),
    },
    'levels in an entity': {
      sizes: [32, 900_000],
      code: 'INVALID_OP',
      send: (depth) => pushHolding(nested(depth - 1)),
    },
    'nodes in a flow': {
      sizes: [1_000, 50_000],
      code: ['INVALID_OP', 'ENTITY_TOO_LARGE'],
      send: pushGraph,
    },
    'branches of a node': {
      sizes: [10, 5_000],
      code: 'BRANCH_CAP_REACHED',
      send: (count) =>
        pushGraph(
          2,
          upTo(count).map((n) => edge(n, 0, 1)),
        ),
    },
    "characters in a node's id": {
      sizes: [64, 200_000],
      code: 'INVALID_OP',
      send(length) {
        const move = newMove();
        return push(move, newFlow({ nodes: [{ id: text(length), moveId: move.entityId }] }));
      },
    },
    'characters in a link': {
      sizes: [2_000, 200_000],
      code: 'INVALID_OP',
      send: (length) => push(newMove({ links: ['https://example.com/'.padEnd(length, 'x')] })),
    },
    'items in a gameplan': {
      sizes: [500, 3_000],
      code: 'INVALID_OP',
      send(count) {
        const items = Array(count).fill({ flowId: randomUUID(), path: ['n0'], everyDays: 7 });
        return push(create('gameplan', { name: 'Camp', items }));
      },
    },
    'checkpoints in a gameplan': {
      sizes: [500, 15_000],
      code: 'INVALID_OP',
      send: (count) =>
        push(create('gameplan', { name: 'Camp', checkpoints: Array(count).fill('2030-03-01') })),
    },
    'characters in a display name': {
      sizes: [100, 16_000],
      code: 'VALIDATION_FAILED',
      send: (length) => phone.call('PATCH', '/v1/account', { json: { displayName: text(length) } }),
    },
    'characters in a password': {
      sizes: [1_024, 16_000],
      code: 'VALIDATION_FAILED',
      send(length) {
        const id = randomUUID();
        const json = {
          email: `${id}@example.com`,
          password: id.padEnd(length, id),
          device: { id },
        };
        return small.node.call('POST', '/v1/auth/signup', { json });
      },
    },
    'events in a page': {
      sizes: [2_000, 1e20],
      code: 'VALIDATION_FAILED',
      send: (limit) => get('/v1/sync/pull', { limit }),
    },
    'items in a page of a list': {
      sizes: [500, 1e20],
      code: 'VALIDATION_FAILED',
      send: (limit) => get('/v1/conflicts', { limit }),
    },
    'folders in a filter': {
      sizes: [100, 400],
      code: 'VALIDATION_FAILED',
      send: (count) =>
        get('/v1/sync/pull', {
          limit: 1,
          folders: upTo(count)
            .map(() => randomUUID())
            .join(),
        }),
    },
  };

  it.each(Object.keys(LIMITS))(
    'on %s is reached, and not passed by one or by far',
    async (name) => {
      const { sizes, code, send } = LIMITS[name];
      const [limit, farOver] = sizes;
      const [overCode, farCode = overCode] = [code].flat();
      const outcomes = [];

      for (const size of [limit, limit + 1, farOver]) outcomes.push(outcome(await send(size)));

      expect(outcomes).toEqual(['ok', overCode, farCode]);
    },
  );

  it.each([
    ['an address', (bytes) => requestHead(phone, `GET /v1/account?more=${text(bytes)}`)],
    ['headers', (bytes) => requestHead(phone, 'GET /v1/account', { more: text(bytes) })],
  ])('of 16 KiB holds for %s', async (_, head) => {
    const outcomes = [];

    for (const bytes of [15 * KIB, 16 * KIB, 8 * MIB]) {
      outcomes.push(outcome(await rawAnswer(head(bytes))));
    }

    expect(outcomes).toEqual(['ok', 'HEADERS_TOO_LARGE', 'HEADERS_TOO_LARGE']);
  });

  it('on a body is told before any is sent, when its declared length is endless', async () => {
    const head = requestHead(phone, 'POST /v1/sync/push', { 'content-length': 1e15 });

    expect(outcome(await rawAnswer(head))).toBe('BODY_TOO_LARGE');
  });

  it('of 900 KiB holds for an atomic push, which then stores nothing', async () => {
    const { head } = await phone.push([]);
    const atomic = async (count, bytes) => {
      const ops = upTo(count).map(() => moveOf(bytes));
      const answer = await post(JSON.stringify({ ops, atomic: true }));
      return [outcome(answer), answer.body.head.oplogId - head.oplogId];
    };

    expect(await atomic(30, 256 * KIB)).toEqual(['ENTITY_TOO_LARGE', 0]);
    expect(await atomic(4, 225 * KIB)).toEqual(['ENTITY_TOO_LARGE', 0]);
    expect(await atomic(4, 224 * KIB)).toEqual(['ok', 4]);
  });

  it('of 900 KiB holds for the event of a small op that brings large moves back', async () => {
    const moves = [224, 224, 224, 224, 4].map((kib) => moveOf(kib * KIB));
    await phone.push([...moves, ...moves.map((move) => remove(move, 1))]);
    const using = async (some) => outcome(await push(newFlow({ nodes: steps(...some) })));

    expect([await using(moves), await using(moves.slice(0, 4))]).toEqual([
      'ENTITY_TOO_LARGE',
      'ok',
    ]);
  });
});

describe('a body within its limits that is costly to parse', () => {
  const list = (count, item) => `[${upTo(count).map(item)}]`;

  it.each([
    [
      'objects inside objects',
      'INVALID_OP',
      () => `${'{"a":'.repeat(999_000)}0${'}'.repeat(999_000)}`,
    ],
    ['objects of different shapes', 'ENTITY_TOO_LARGE', () => list(499_000, (n) => `{"k${n}":0}`)],
  ])('is refused by name: %s', async (_, code, json) => {
    expect(outcome(await pushHolding(json()))).toBe(code);
  });

  it('is refused by name when it never closes what it opens', async () => {
    expect(outcome(await post('['.repeat(999_000)))).toBe('INVALID_JSON');
  });
});

describe('a merge', () => {
  async function merged(base, server, incoming) {
    const move = newMove(base);
    const stale = edit(move, 1, incoming, { onConflict: 'merge' });
    const { resolution, copyId } = (await phone.push([move, edit(move, 1, server), stale]))
      .results[2];
    const read = async (entityId) => (await phone.entity({ ...move, entityId })).data;
    return { resolution, data: await read(move.entityId), copy: copyId && (await read(copyId)) };
  }

  const atBothEnds = (middle) =>
    [`a\n${middle}\nz`, `A\n${middle}\nz`, `a\n${middle}\nZ`].map((notes) => ({ notes }));

  it('joins edits that are 1,500 different lines apart', async () => {
    const middle = upTo(1_500).join('\n');

    const { resolution, data } = await merged(...atBothEnds(middle));

    expect([resolution, data.notes]).toEqual(['merge', `A\n${middle}\nZ`]);
  });

  it.each([
    ['1,600 different lines', upTo(1_600).join('\n')],
    ['19,000 equal lines', 'jab\n'.repeat(19_000)],
    ['120,000 blank lines', '\n'.repeat(120_000)],
  ])('keeps both versions of edits that are %s apart', async (_, middle) => {
    const [base, server, incoming] = atBothEnds(middle);

    expect(await merged(base, server, incoming)).toMatchObject({
      resolution: 'copy',
      data: server,
      copy: incoming,
    });
  });

  it('has one limit on work for all of its texts', async () => {
    const versions = atBothEnds('\n'.repeat(120)).map(({ notes }) =>
      Object.fromEntries(upTo(900).map((n) => [`f${n}`, notes])),
    );

    expect(await merged(...versions)).toMatchObject({ resolution: 'copy', copy: versions[2] });
  });

  it('treats the names that every object inherits as ordinary fields', async () => {
    const { resolution, data } = await merged(
      { constructor: { prototype: { a: 1 } } },
      { constructor: { prototype: { a: 1, atomic: true } }, toString: 'jab' },
      { constructor: { prototype: { a: 2 } }, hasOwnProperty: 0, toJSON: 'cross' },
    );

    expect([
      resolution,
      JSON.stringify(data, Object.keys(data).concat('prototype', 'a', 'atomic').sort()),
    ]).toEqual([
      'merge',
      '{"constructor":{"prototype":{"a":2,"atomic":true}},"hasOwnProperty":0,"name":"Jab","toJSON":"cross","toString":"jab"}',
    ]);
  });
});

describe('an outline', () => {
  async function outlineOf(flow, move) {
    expect(outcome(await push(move, flow))).toBe('ok');
    return (query) => phone.call('GET', `/v1/flows/${flow.entityId}/outline`, { query });
  }

  it('of 4 ** 999 paths comes in pages of about 1 MiB, and of 200 paths at most', async () => {
    const move = newMove({ name: '🥊'.repeat(200) });
    const edges = upTo(4 * 999).map((n) => edge(n, Math.ceil(n / 4) - 1, Math.ceil(n / 4)));
    const nodes = steps(...Array(1_000).fill(move));
    const page = await outlineOf(newFlow({ rootNodeId: 'n0', nodes, edges }), move);

    const first = await page({ limit: 200 });
    const second = await page({ limit: 1, cursor: first.body.next });

    expect(Buffer.byteLength(first.text)).toBeLessThan(1.1 * MIB);
    expect(second.body.items).toMatchObject([
      { number: first.body.items.length + 1, stepCount: 1_000 },
    ]);
    expect(outcome(await page({ limit: 201 }))).toBe('VALIDATION_FAILED');
  });

  it('takes the names that every object inherits as ids', async () => {
    const move = newMove();
    const ids = ['__proto__', 'constructor', 'toString'];
    const nodes = ids.map((id) => ({ id, moveId: move.entityId }));
    const edges = ids.map((id, at) => ({ id, from: id, to: ids[(at + 1) % 3] }));
    const page = await outlineOf(newFlow({ rootNodeId: '__proto__', nodes, edges }), move);

    expect((await page({})).body.items).toMatchObject([
      { nodeIds: ids, ending: { kind: 'loop', to: '__proto__' } },
    ]);
  });
});

describe('a field named __proto__', () => {
  it.each(['{"__proto__":{"a":1}}', '[{"\\u005f_proto__":null}]'])(
    'is refused by its path in an entity: %s',
    async (json) => {
      const { error } = (await pushHolding(json)).body.results[0];

      expect([error.code, error.path]).toEqual([
        'INVALID_OP',
        expect.stringMatching(/\.__proto__$/),
      ]);
    },
  );

  it('is ignored around an entity and in a query, and lends no field to later requests', async () => {
    const lent = '{"atomic":true,"baseRevision":7,"limit":"0"}';
    const fields = `{"__proto__":${lent},"constructor":{"prototype":${lent}},`;
    const ops = () => [JSON.stringify(newMove()).replace('{', fields), '{}'];
    const statuses = async (start) =>
      (await post(`${start}"ops":[${ops()}]}`)).body.results.map(({ status }) => status);

    expect(await statuses(fields)).toEqual(['applied', 'rejected']);
    expect(await statuses('{')).toEqual(['applied', 'rejected']);
    const query = '__proto__[limit]=0&__proto__=0&constructor[prototype][limit]=0';
    expect(outcome(await phone.call('GET', `/v1/sync/summary?${query}`))).toBe('ok');
  });

  it.each(['__proto__', 'constructor'])('names no type, encoding or language: %s', async (name) => {
    const outcomes = [
      await push({ ...newMove(), entityType: name }),
      await push({ ...newMove(), opType: name }),
      await post(NO_OPS, { 'content-encoding': name }),
      await post('{', { 'accept-language': name, 'accept-encoding': name }),
      await phone.call('GET', `/v1/entities/${name}/${randomUUID()}`),
    ].map(outcome);

    expect(outcomes).toEqual([
      'UNSUPPORTED_OP',
      'UNSUPPORTED_OP',
      'UNSUPPORTED_MEDIA_TYPE',
      'INVALID_JSON',
      'VALIDATION_FAILED',
    ]);
  });
});

it('has parked no stream after all of that', async () => {
  await small.node.caughtUp();

  const { items } = await small.node.admin('GET', '/projections');

  expect(new Set(items.map(({ parkedCount }) => parkedCount))).toEqual(new Set([0]));
});
