import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import iconv from 'iconv-lite';
import { starterId } from '../../domain/catalog/starter-moves.js';
import { ADMIN_TOKEN } from '../support/api.js';
import { describeOnBothLogs, freshDeployment, sharedDeployment } from '../support/deployment.js';
import { edit, newFlow, newFolder, newMove, remove, restore, steps } from '../support/ops.js';
import { fold } from '../support/replica.js';
import { until } from '../support/until.js';

const STARTER = { HANDZ_STARTER_CATALOG: 'on' };

const pull = (node, query = {}) => node.ok('GET', '/v1/catalog/pull', { query });
const apply = (node, ops, rest = {}) => node.admin('POST', '/catalog', { ops, ...rest });
const outcomes = ({ results }) => results.map(({ status, error }) => error?.code ?? status);

describeOnBothLogs('the catalog', (logKind) => {
  const deployment = sharedDeployment(logKind);
  let node;

  beforeAll(async () => {
    node = await deployment.start();
  });

  it('is written by an admin only', async () => {
    const user = await node.signUp();
    const { status } = await user.call('POST', '/v1/admin/catalog', { json: { ops: [newMove()] } });
    expect(status).toBe(401);
  });

  it('gives a guest what an admin added, past every plan cap', async () => {
    const { cursor } = await pull(node);
    const move = newMove();
    const flows = [1, 2, 3].map(() => newFlow({ nodes: steps(move) }));
    const { head } = await apply(node, [{ ...move, opId: undefined }, ...flows]);

    const page = await pull(node, { cursor, limit: 1, seen: head.mark });
    expect(fold(page.events).live()).toHaveLength(4);
    expect(page).toMatchObject({ hasMore: false, head });
  });

  it('answers 304 until it changes, and never waits', async () => {
    const query = { cursor: (await pull(node)).cursor, wait: 30 };
    const first = await node.call('GET', '/v1/catalog/pull', { query });
    const headers = { 'if-none-match': `"other", ${first.headers.get('etag')}` };
    const again = () => node.call('GET', '/v1/catalog/pull', { query, headers });
    expect(first.headers.get('cache-control')).toBe('public, max-age=60');
    expect(await again()).toMatchObject({ status: 304, text: '' });

    await apply(node, [newMove()]);
    expect((await again()).status).toBe(200);
  });

  it("refuses a user's cursor, in an answer that is not cached", async () => {
    const { cursor } = await (await node.signUp()).pull();
    const { body, headers } = await node.call('GET', '/v1/catalog/pull', { query: { cursor } });
    expect([body.code, headers.get('cache-control')]).toEqual(['INVALID_CURSOR', 'no-store']);
  });

  it('ends in the same state when pulled compactly, newest first', async () => {
    const move = newMove();
    await apply(node, [move, edit(move, undefined, { name: 'Cross' })]);
    await node.caughtUp();
    const compact = await pull(node, { mode: 'compact', order: 'newest' });
    expect(fold(compact.events).all()).toEqual(fold((await pull(node)).events).all());
  });

  it('edits the current revision when given no base, and rejects a stale one', async () => {
    const move = newMove();
    const { results } = await apply(node, [move, edit(move, undefined, { notes: 'Snap' })]);
    expect(results[1]).toMatchObject({ status: 'applied', revision: 2 });

    const stale = [0, 1, 3].map((base) => edit(move, base, { name: 'X' }, { onConflict: 'copy' }));
    expect(outcomes(await apply(node, stale))).toEqual(Array(3).fill('REVISION_MISMATCH'));
  });

  it('appends nothing for an op that changes nothing, or is resent', async () => {
    const move = newMove();
    const { head } = await apply(node, [move]);
    const again = await apply(node, [move, edit(move, 1, { name: 'Jab' }), remove(newMove())]);
    expect(again).toMatchObject({
      head,
      results: [{ replayed: true }, { status: 'applied', unchanged: true }, { unchanged: true }],
    });
  });

  it('applies none of a batch that has a bad op, and names each one', async () => {
    const { head } = await pull(node);
    const bad = [newFolder(), restore(newMove()), newFlow({ folderId: randomUUID() }), null];
    const answer = await apply(node, [newMove(), ...bad]);
    expect(answer.head).toEqual(head);
    expect(outcomes(answer)).toEqual([
      'ATOMIC_PUSH_FAILED',
      'UNSUPPORTED_OP',
      'UNSUPPORTED_OP',
      'INVALID_OP',
      'INVALID_OP',
    ]);
  });

  it('appends nothing on a dry run', async () => {
    const { head } = await pull(node);
    const move = newMove();
    expect(await apply(node, [move], { dryRun: true })).toEqual({
      head,
      results: [{ opId: move.opId, status: 'applied', revision: 1 }],
    });
  });

  it.each([
    ['dryRun', { dryRun: true }, {}],
    ['dryRun', { dryRun: '' }, {}],
    ['dry_run', {}, { dry_run: true }],
    ['ops[0].dryRun', {}, { ops: [{ ...newMove(), dryRun: true }] }],
  ])('refuses a misplaced %s, and appends nothing', async (path, query, rest) => {
    const { head } = await pull(node);
    const request = { token: ADMIN_TOKEN, query, json: { ops: [newMove()], ...rest } };
    expect(await node.call('POST', '/v1/admin/catalog', request)).toMatchObject({
      status: 400,
      body: { code: 'VALIDATION_FAILED', errors: [{ path }] },
    });
    expect((await pull(node)).head).toEqual(head);
  });

  it("keeps a demo flow's moves, and lets it name only live catalog moves", async () => {
    const [used, deleted, personal] = [newMove(), newMove(), newMove()];
    await (await node.signUp()).send(personal);
    await apply(node, [used, deleted, newFlow({ nodes: steps(used) }), remove(deleted)]);

    const flows = [deleted, personal].map((move) => newFlow({ nodes: steps(move) }));
    expect(outcomes(await apply(node, [remove(used), ...flows]))).toEqual([
      'MOVE_IN_USE',
      'REFERENCE_MISSING',
      'REFERENCE_MISSING',
    ]);
  });

  it("accepts a user's flow that names a move deleted from the catalog", async () => {
    const move = newMove();
    await apply(node, [move, remove(move)]);
    const user = await node.signUp();
    expect((await user.send(newFlow({ nodes: steps(move) }))).status).toBe('applied');
  });

  it('limits a batch by its changes and by its count of ops', async () => {
    const moves = [1, 2, 3, 4].map(() => newMove({ notes: 'x'.repeat(250_000) }));
    expect(outcomes(await apply(node, moves)).at(-1)).toBe('ENTITY_TOO_LARGE');
    await apply(node, moves.slice(0, 2));
    const anonymous = moves.map((move) => ({ ...move, opId: undefined }));
    expect(outcomes(await apply(node, anonymous))).toEqual(Array(4).fill('applied'));

    const tooMany = { token: ADMIN_TOKEN, json: { ops: Array(10_001).fill({}) } };
    expect((await node.call('POST', '/v1/admin/catalog', tooMany)).body.code).toBe('TOO_MANY_OPS');
  });
});

describeOnBothLogs('the starter set', (logKind) => {
  const deployment = freshDeployment(logKind);

  it('is seeded once by racing nodes, and never over a deletion', async () => {
    const nodes = [await deployment.start('api', STARTER), await deployment.start('api', STARTER)];
    const [page, other] = await Promise.all(nodes.map((node) => pull(node)));
    const catalog = fold(page.events);
    expect([catalog.live('move').length, catalog.live('flow').length]).toEqual([40, 3]);
    expect(other).toEqual(page);

    const { head } = await apply(nodes[0], [remove(catalog.live('flow')[0])]);
    expect(head.oplogId).toBe(44);
    expect((await pull(await deployment.start('api', STARTER))).head).toEqual(head);
  });

  it('is seeded by a signup, not by a start', async () => {
    const node = await deployment.start('api', STARTER);
    expect((await pull(await deployment.start('api'))).events).toEqual([]);
    const user = await node.signUp();
    const flow = newFlow({ nodes: steps({ entityId: starterId(1) }) });
    expect((await user.send(flow)).status).toBe('applied');
  });
});

describeOnBothLogs('a scheduled source', (logKind) => {
  const deployment = freshDeployment(logKind);

  it('is read in the configured encoding, and its notes are counted', async () => {
    const folder = await mkdtemp(join(tmpdir(), 'handz-source-'));
    deployment.onDispose(() => rm(folder, { recursive: true }));
    const file = join(folder, 'moves.csv');
    await writeFile(file, iconv.encode('Name,Level\nДжеб,1', 'windows-1251'));
    const env = { HANDZ_CATALOG_SOURCE: file, HANDZ_CATALOG_ENCODING: 'windows-1251' };
    const node = await deployment.start('all', env);
    await until(() => node.logged.join().includes('catalog refresh'), 'it has tried');
    expect(fold((await pull(node)).events).live()).toMatchObject([{ data: { name: 'Джеб' } }]);
    expect(node.logged.join()).toContain('"noteCount":1');
  });

  it('stops the start if its encoding is unknown', async () => {
    const env = { HANDZ_CATALOG_SOURCE: 'moves.csv', HANDZ_CATALOG_ENCODING: 'russian' };
    await expect(deployment.start('worker', env)).rejects.toThrow('HANDZ_CATALOG_ENCODING must');
  });

  it('is imported by one worker, outlasts a bad version, and passes to another worker', async () => {
    let sheet = 'Name\nJab';
    let requests = 0;
    const server = createServer((_, response) => response.end(sheet, () => requests++));
    await once(server.listen(0, '127.0.0.1'), 'listening');
    deployment.onDispose(async () => server.close().closeAllConnections());
    const { port } = server.address() as AddressInfo;
    const env = { HANDZ_CATALOG_SOURCE: `http://coach:hunter2@127.0.0.1:${port}/?key=hunter2` };
    const first = await deployment.start('worker', env);
    const logs = (text) => until(() => first.logged.join().includes(text), `it logs ${text}`);
    await logs('catalog refreshed');
    const node = await deployment.start('all', env);
    const moves = async () => fold((await pull(node)).events).live().length;

    sheet = 'Name,Link\nCross,\nHook,private words';
    deployment.clock.advance({ seconds: 3600 });
    await logs('catalog refresh failed');
    expect(first.logged.join()).toContain('{"code":"INVALID_ENTRY","row":3,"column":"B"}');
    expect(first.logged.join()).not.toMatch(/hunter2|private words|Hook"/);
    expect(await moves()).toBe(1);

    sheet = 'Name\nCross';
    deployment.clock.advance({ seconds: 60 });
    await until(async () => (await moves()) === 2, 'the retry has imported');
    expect(requests).toBe(3);

    sheet = 'Name\nHook';
    await first.stop();
    await until(async () => (await moves()) === 3, 'the other worker has imported');
  });
});
