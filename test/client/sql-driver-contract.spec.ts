import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expoSqlite } from '../../client/src/drivers/expo-sqlite.js';
import { nodeSqlite } from '../../client/src/drivers/node.js';
import type { OpenDatabase, SqlDriver } from '../../client/src/sql-driver.js';
import { expoSqliteStandIn } from '../support/client/expo-sqlite-stand-in.js';
import { startWasmWorker } from '../support/client/start-wasm-worker.js';
import { temporaryFolders } from '../support/client/temporary-folder.js';

const newFolder = temporaryFolders();
let wasm: ReturnType<typeof startWasmWorker>;
beforeAll(() => void (wasm = startWasmWorker('memory')));
afterAll(() => wasm.stop());

const DRIVERS: [string, (folder: string) => OpenDatabase, boolean][] = [
  ['the Node driver', (directory) => nodeSqlite({ directory }), true],
  ['the WASM driver', () => wasm.open, false],
  ['the Expo driver, on a stand-in', (folder) => expoSqlite(expoSqliteStandIn(folder)), false],
  [
    'the Expo driver, on a stand-in with SQLCipher',
    (folder) => expoSqlite(expoSqliteStandIn(folder, { sqlCipher: true })),
    true,
  ],
];

describe.each(DRIVERS)('%s', (_, create, encrypts) => {
  const opened: SqlDriver[] = [];
  let tests = 0;
  let folder: string;
  let name: string;
  let openDatabase: OpenDatabase;

  beforeEach(() => {
    folder = newFolder();
    name = `notes-${++tests}`;
    openDatabase = create(folder);
  });
  afterEach(() => Promise.all(opened.splice(0).map((database) => database.close())));

  async function open(options: { name?: string; encryptionKey?: string } = {}) {
    const database = await openDatabase({ name, ...options });
    opened.push(database);
    await database.query('CREATE TABLE IF NOT EXISTS notes (id INTEGER PRIMARY KEY, body)');
    return database;
  }
  const add = (database: SqlDriver, id: number, body: string | number | null = 'jab') =>
    database.query('INSERT INTO notes VALUES (?, ?)', [id, body]);
  const bodies = async (database: SqlDriver) =>
    (await database.query<{ body: unknown }>('SELECT body FROM notes ORDER BY id')).map(
      ({ body }) => body,
    );
  const storedBytes = () =>
    Buffer.concat(readdirSync(folder).map((file) => readFileSync(join(folder, file))));

  it('gives back each kind of value as it was stored', async () => {
    const database = await open();
    const values = [
      null,
      0,
      -7,
      1.5,
      2 ** 53 - 1,
      '',
      '007',
      `it's "🥊"\r\n?`,
      'ü'.repeat(2 ** 19),
    ];

    for (const [id, value] of values.entries()) expect(await add(database, id, value)).toEqual([]);

    expect(await bodies(database)).toEqual(values);
  });

  it.each(['cut\0here', NaN, Infinity, undefined, true, {}])(
    'refuses the parameter %o, which SQLite would store as something else',
    async (value) => {
      const database = await open();

      await expect(database.query('SELECT ?', [value as never])).rejects.toMatchObject({
        code: 'SQL_VALUE_INVALID',
      });
    },
  );

  it('returns every row of a write with RETURNING, and writes once', async () => {
    const database = await open();

    const rows = await database.query(
      'INSERT INTO notes (body) SELECT value FROM json_each(?) RETURNING id',
      [JSON.stringify(Array.from({ length: 250 }, String))],
    );

    expect(rows).toHaveLength(250);
    expect(await bodies(database)).toHaveLength(250);
  });

  it('keeps what was committed, and nothing that was rolled back or left open', async () => {
    const database = await open();
    for (const [id, ending] of ['COMMIT', 'ROLLBACK', undefined].entries()) {
      await database.query('BEGIN IMMEDIATE');
      await add(database, id, ending ?? 'left open');
      if (ending) await database.query(ending);
    }
    await database.close();

    const reopened = await open();
    await add(reopened, 9, 'writable');

    expect(await bodies(reopened)).toEqual(['COMMIT', 'writable']);
  });

  it('syncs its write-ahead log at each commit', async () => {
    const database = await open();

    expect(await database.query('PRAGMA journal_mode')).toEqual([{ journal_mode: 'wal' }]);
    expect(await database.query('PRAGMA synchronous')).toEqual([{ synchronous: 2 }]);
  });

  it('names the cause of a failed statement, and runs it again afterwards', async () => {
    const database = await open();
    await add(database, 1);

    // libsql does not make its errors with `new Error`, so toThrow does not recognise them.
    const naming = (cause) => ({ message: expect.stringContaining(cause) });
    await expect(add(database, 1)).rejects.toMatchObject(naming('UNIQUE constraint failed'));
    await expect(database.query('SELECT * FROM missing')).rejects.toMatchObject(
      naming('no such table'),
    );
    await add(database, 2, 'cross');

    expect(await bodies(database)).toEqual(['jab', 'cross']);
  });

  it('sees a column that was added after a statement first ran', async () => {
    const database = await open();
    await add(database, 1);
    await database.query('SELECT * FROM notes');

    await database.query("ALTER TABLE notes ADD COLUMN side DEFAULT 'lead'");

    expect(await database.query('SELECT * FROM notes')).toEqual([
      { id: 1, body: 'jab', side: 'lead' },
    ]);
  });

  it('runs more different statements than it keeps prepared', async () => {
    const database = await open();
    for (const n of [...Array(300).keys(), 0]) {
      expect(await database.query(`SELECT ${n} AS n`)).toEqual([{ n }]);
    }
  });

  it('keeps databases of different names apart', async () => {
    await add(await open(), 1);

    expect(await bodies(await open({ name: `${name}.other` }))).toEqual([]);
  });

  it.each(['', '../up', 'a/b', ':memory:', '.hidden', 'x'.repeat(129)])(
    'refuses the name %p',
    (bad) => expect(open({ name: bad })).rejects.toMatchObject({ code: 'DATABASE_NAME_INVALID' }),
  );

  it('refuses a query once closed, and takes a second close', async () => {
    const database = await open();
    await database.close();
    await database.close();

    await expect(bodies(database)).rejects.toMatchObject({ code: 'DATABASE_CLOSED' });
  });

  it.each(['', 'cut\0here', null])('refuses the key %o, which would not protect', (key) =>
    expect(open({ encryptionKey: key as string })).rejects.toMatchObject({
      code: 'ENCRYPTION_KEY_INVALID',
    }),
  );

  if (!encrypts) {
    it('refuses a key, since it cannot encrypt', async () => {
      await expect(open({ encryptionKey: 'key' })).rejects.toMatchObject({
        code: 'ENCRYPTION_UNSUPPORTED',
      });
      expect(storedBytes()).toHaveLength(0);
    });
    return;
  }

  it('leaves nothing readable on disk under a key, in the file or its journal', async () => {
    const database = await open({ encryptionKey: 'key' });
    await add(database, 1, 'secret combination');

    const whileOpen = storedBytes();
    await database.close();

    for (const bytes of [whileOpen, storedBytes()]) {
      expect(bytes.toString('latin1')).not.toMatch(/secret combination|SQLite format|CREATE TABLE/);
    }
  });

  it('opens an encrypted file with its own key only', async () => {
    const encryptionKey = `it's a "clé"; --`;
    const database = await open({ encryptionKey });
    await add(database, 1);
    await database.close();

    await expect(open()).rejects.toMatchObject({ code: 'DATABASE_UNREADABLE' });
    await expect(open({ encryptionKey: 'it' })).rejects.toMatchObject({
      code: 'DATABASE_UNREADABLE',
    });
    expect(await bodies(await open({ encryptionKey }))).toEqual(['jab']);
  });

  it('refuses a key for a file that was made without one, and leaves the file as it is', async () => {
    const database = await open();
    await add(database, 1);
    await database.close();

    await expect(open({ encryptionKey: 'key' })).rejects.toMatchObject({
      code: 'DATABASE_UNREADABLE',
    });
    expect(await bodies(await open())).toEqual(['jab']);
  });
});
