import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { freshDeployment } from '../../test/support/deployment.js';
import { edit, newMove } from '../../test/support/ops.js';
import { fold } from '../../test/support/replica.js';
import { silentLogger } from '../../test/support/silent-logger.js';
import { readCatalogFile } from '../../infra/catalog-source/read-catalog-file.js';
import { HeadStore } from '../../projections/state/head-store.js';
import { Cleanup } from '../platform/cleanup.js';
import { Decisions } from '../platform/decisions.js';
import { openStores } from '../platform/open-stores.js';
import { readSettings } from '../settings/read-settings.js';
import { CatalogWriter } from './catalog-writer.js';
import { importCatalog } from './import-catalog.js';

const manual = readFileSync(join(__dirname, '../../docs/catalog.md'), 'utf8');
const [BATCH, SHEET, JSON_FILE] = [...manual.matchAll(/```(?:json|csv)\n(.*?)```/gs)].map(
  ([, example]) => example,
);

describe('importing into the catalog', () => {
  const deployment = freshDeployment();
  let node, writer;

  beforeEach(async () => {
    node = await deployment.start();
    const settings = readSettings(deployment.env);
    const cleanup = new Cleanup();
    deployment.onDispose(() => cleanup.run());
    const { database, log } = await openStores(settings, { logger: silentLogger, cleanup });
    const decisions = new Decisions(settings, deployment.clock);
    writer = new CatalogWriter(new HeadStore(database, log), decisions);
  });

  const run = (content: string | object, options = {}) => {
    const text = typeof content === 'string' ? content : JSON.stringify(content);
    return importCatalog(writer, readCatalogFile(Buffer.from(text)), options);
  };
  const pull = () => node.ok('GET', '/v1/catalog/pull');
  const live = async () => fold((await pull()).events).live();

  it("runs the manual's examples, each building on the one before", async () => {
    await node.admin('POST', '/catalog', JSON.parse(BATCH));
    expect(await run(SHEET)).toMatchObject({ created: 1, updated: 1 });
    expect(await run(JSON_FILE)).toMatchObject({ created: 1, unchanged: 2 });
    expect(await run(JSON_FILE)).toMatchObject({ changes: [], unchanged: 3 });
    expect((await pull()).head.oplogId).toBe(4);
  });

  it('derives the id that every release derives', async () => {
    const { changes } = await run('Name\n  LEAD   hook', { dryRun: true });
    expect(changes[0].entityId).toBe('b1740023-4cd7-875e-8fa5-f58257092942');
    expect(await live()).toEqual([]);
  });

  it('updates the move of that name, clearing an empty cell and keeping an absent column', async () => {
    const move = newMove({ notes: 'Snap', tags: ['punch'] });
    await node.admin('POST', '/catalog', { ops: [move] });
    await run('Name,Notes\nJAB,');
    expect((await live()).map(({ entityId, data }) => [entityId, data])).toEqual([
      [move.entityId, { name: 'JAB', tags: ['punch'] }],
    ]);
  });

  it('does not overwrite a renamed move with a row of its old name', async () => {
    const { changes } = await run('Name\nJab');
    await node.admin('POST', '/catalog', { ops: [edit(changes[0], 1, { name: 'Lead jab' })] });
    expect(await run('Name\nJab')).toMatchObject({ created: 1, updated: 0 });
    expect(await run('Name\nJab')).toMatchObject({ unchanged: 1 });
  });

  it('lists every error of a sheet by row and column, and applies nothing', async () => {
    await node.admin('POST', '/catalog', { ops: [newMove(), newMove()] });
    const id = randomUUID();
    const rows = ['Hook,,', ',nowhere,7', 'hook,,', 'Jab,,', `Teep,,${id}`, `Knee,,${id}`];
    const { errors } = await run(['Name,Link,Id', ...rows].join('\n'));
    expect(errors.map(({ row, column, code }) => `${column}${row} ${code}`)).toEqual([
      'C3 INVALID_ENTRY',
      'A3 INVALID_ENTRY',
      'B3 INVALID_ENTRY',
      'A4 DUPLICATE_ENTRY',
      'A5 AMBIGUOUS_NAME',
      'C7 DUPLICATE_ENTRY',
    ]);
    expect(await live()).toHaveLength(2);
  });

  it('names the path of each error in JSON', async () => {
    const deep = JSON.parse(`${'['.repeat(40)}${']'.repeat(40)}`);
    const { errors } = await run(
      {
        moves: [{ name: 'Jab', tags: 'punch' }],
        flows: [
          { name: 'A', nodes: [{ id: 'a', move: 'Hook' }] },
          { name: 'B', nodes: [{ id: 'a', moveId: randomUUID() }] },
          { name: 'C', rootNodeId: 'a' },
          { name: 'D', nodes: deep },
        ],
      },
      { prune: true },
    );
    expect(errors.map(({ path }) => path)).toEqual([
      'moves[0].tags',
      'flows[0].nodes[0].move',
      'flows[1].nodes[0].moveId',
      'flows[2].rootNodeId',
      expect.stringContaining('flows[3].nodes[0]'),
    ]);
  });

  it('names every bad entry of a JSON file, in order', async () => {
    const { errors } = await run({ moves: ['Jab', { name: '' }, 'Cross'], flows: {} });
    expect(errors.map(({ path }) => path)).toEqual([
      'moves[0]',
      'moves[1].name',
      'moves[2]',
      'flows',
    ]);
    expect((await run(['Jab', 'Cross'])).errors).toHaveLength(2);
  });

  it("refuses a formula's error value, once for each cell that is read", async () => {
    const values = ['#REF!', '#N/A', '#NAME?', '#VALUE!', '#DIV/0!', '#ERROR!', 'Loading...'];
    const rows = values.map((value, n) => `Move ${n}, ${value},,#N/A`);
    const sheet = ['Name,Notes,Link,Level', '#REF!,#1 punch,#REF!', ...rows];
    const { errors } = await run(sheet.join('\n'));
    expect(errors.map(({ row, column }) => column + row).join()).toBe('A2,C2,B3,B4,B5,B6,B7,B8,B9');
  });

  it('notes quotes that take in rows, and will not prune by them', async () => {
    await run('Name\nJab\nCross');
    const sheet = 'Name,Notes\nJab,"Snap it\nCross,turn\nStep,about 6"';
    expect(await run(sheet, { prune: true })).toMatchObject({
      errors: [{ row: 2, column: 'B' }],
      deleted: 0,
    });
    expect(await run(sheet)).toMatchObject({
      ok: true,
      notes: [expect.stringContaining('Row 2, column B')],
    });
  });

  it.each(['\u200b', '\u2060', '\ufeff', '\u00ad'])('sees through %j in a name', async (unseen) => {
    await run('Name\nJab');
    expect(await run(`Name\nJab${unseen}\n${unseen}`)).toMatchObject({ created: 0, unchanged: 1 });
    expect(await run([{ name: `Ja${unseen}b` }])).toMatchObject({ created: 0 });
    expect((await run([{ name: unseen }])).errors).toMatchObject([{ path: '[0].name' }]);
  });

  it("says how to have a sheet's own numbering ignored", async () => {
    const { errors } = await run('ID,Name\n1,Jab');
    expect(errors[0].message).toContain('rename the column');
  });

  it('removes only when asked, and keeps what a remaining flow uses', async () => {
    await run(JSON_FILE);
    await run('Name\nHook');
    expect(await run('Name\nJab')).toMatchObject({ deleted: 0 });
    expect(await run('Name\nJab', { prune: true })).toMatchObject({
      changes: [{ action: 'deleted', name: 'Hook' }],
      kept: [{ name: 'Superman punch' }],
    });
    await run({ moves: [{ name: 'Jab' }], flows: [] }, { prune: true });
    expect((await live()).map(({ data }) => data.name)).toEqual(['Jab']);
  });

  it('takes a large file in parts when asked, and then a small change to it as one', async () => {
    const moves = Array.from({ length: 200 }, (_, n) => ({
      name: `Move ${n}`,
      notes: 'x'.repeat(10_000),
    }));
    expect((await run(moves)).errors).toMatchObject([{ code: 'IMPORT_TOO_LARGE' }]);
    expect((await run([...moves, {}], { inParts: true })).ok).toBe(false);
    expect((await pull()).head.oplogId).toBe(0);

    expect(await run(moves, { inParts: true })).toMatchObject({ created: 200, unchanged: 0 });
    moves[150].notes = 'Shorter';
    expect(await run(moves)).toMatchObject({ updated: 1, unchanged: 199 });
    expect((await pull()).head.oplogId).toBe(201);
  });
});
