import { randomUUID } from 'node:crypto';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ArchiveWriter } from '../../infra/archive/archive-writer.js';
import { migrate, MIGRATION_NAMES } from '../../infra/postgres/migrate.js';
import { connectToTarget } from '../../src/backup/connect.js';
import { Cleanup } from '../../src/platform/cleanup.js';
import { readSettings } from '../../src/settings/read-settings.js';
import { Deployment, describeOnBothLogs, type LogKind } from '../support/deployment.js';
import { edit, newMove } from '../support/ops.js';
import { ALL, drainFeed, records, upTo } from '../support/records.js';
import { runHandz, spawnHandz, startServerProcess } from '../support/server-process.js';
import { until } from '../support/until.js';

const cleanup = new Cleanup();
const folder = mkdtempSync(join(tmpdir(), 'handz-backup-'));
afterAll(() => cleanup.run().finally(() => rmSync(folder, { recursive: true })));

async function blank(logKind?: LogKind) {
  const deployment = await new Deployment(logKind).create();
  cleanup.add(() => deployment.dispose());
  return deployment;
}

async function serve(env) {
  const server = await startServerProcess(env);
  cleanup.add(() => server.stop());
  return server;
}

async function handz(command: string, file: string, env, ...flags: string[]) {
  const result = await runHandz([command, file, ...flags], env);
  expect(result).toMatchObject({ code: 0, stderr: '' });
  return result.stdout;
}

const refusal = (text: string) => ({
  code: 1,
  stdout: '',
  stderr: expect.stringMatching(new RegExp(`^handz: .*${text}.*\n$`)),
});

const moves = (count: number) => upTo(count).map(() => newMove());

describe('a move from embedded to EventStoreDB and on to PostgreSQL, under pushes', () => {
  const file = join(folder, 'moved.jsonl.gz');
  const jab = newMove({ notes: 'nul \u0000, 🥊, "quotes"\nand lines' });
  const eventPage = { limit: 3 };
  const compactPage = { limit: 3, mode: 'compact' };
  const acknowledged = new Map();
  let node, phone, loggedOut, busy, pushed, pulled, feed, cursors, tooNew, whileServing;

  const pullText = async (device) => (await device.call('GET', '/v1/sync/pull')).text;
  const pseudonymIn = async (server) =>
    (await server.feed()).find(({ eventId }) => pulled.includes(eventId)).userId;

  async function backUpUnderPushes(server, env) {
    for (const device of busy) {
      acknowledged.set(device, (await device.on(server).push(moves(3), { atomic: true })).head);
    }
    let going = true;
    const pushing = busy.map(async (device) => {
      while (going) await device.on(server).push(moves(3), { atomic: true });
    });
    const printed = await handz('backup', file, env, '--json').finally(() => (going = false));
    expect(JSON.parse(printed)).toEqual({
      file,
      events: expect.any(Number),
      rows: expect.any(Number),
    });
    await Promise.all(pushing);
  }

  beforeAll(async () => {
    const [second, third] = await Promise.all([blank('EventStoreDB'), blank('PostgreSQL')]);
    const embedded = { ...third.env, DATABASE_URL: '', HANDZ_DATA_DIR: join(folder, 'data') };
    const first = await serve(embedded);
    [phone, ...busy] = await Promise.all(upTo(3).map(() => first.signUp('pro')));
    loggedOut = await first.logIn(phone);
    await loggedOut.call('POST', '/v1/auth/logout');
    pushed = await phone.push([jab, ...moves(6), edit(jab, 1, { name: 'Lead jab' })]);
    await first.caughtUp();
    pulled = await pullText(phone);
    feed = await pseudonymIn(first);
    cursors = await Promise.all(
      [eventPage, compactPage].map(async (page) => {
        const query = { ...page, cursor: (await phone.pull(page)).cursor };
        return { query, rest: await phone.pullAll(query) };
      }),
    );

    await backUpUnderPushes(first, embedded);
    await phone.send(newMove());
    tooNew = await phone.pullAll();
    whileServing = await runHandz(['restore', file], embedded);
    await Promise.all([first.stop(), handz('restore', file, second.env)]);

    const middle = await serve(second.env);
    await backUpUnderPushes(middle, second.env);
    await Promise.all([middle.stop(), handz('restore', file, third.env)]);
    node = await serve(third.env);
    phone = phone.on(node);
  }, 180_000);

  it('answers an old access token with the same pull, byte for byte', async () => {
    expect(await pullText(phone)).toBe(pulled);
  });

  it('goes on from a cursor, in the middle of a compact sync too', async () => {
    await node.caughtUp();
    for (const { query, rest } of cursors) expect(await phone.pullAll(query)).toEqual(rest);
  });

  it('knows an old mark, and repeats the result of a resent op', async () => {
    const { results } = await phone.push([jab], { seen: pushed.head.mark });

    expect(results).toEqual([{ ...pushed.results[0], replayed: true }]);
  });

  it('keeps refresh tokens and passwords working, and an ended session ended', async () => {
    await phone.refresh();

    expect((await node.logIn(phone)).userId).toBe(phone.userId);
    expect((await loggedOut.on(node).call('GET', '/v1/sync/pull')).status).toBe(401);
  });

  it('keeps the pseudonyms that analysts know', async () => {
    expect(await pseudonymIn(node)).toBe(feed);
  });

  it('holds every push from before the backup, and no half of an atomic one', async () => {
    for (const [device, { mark }] of acknowledged) {
      const { events, head } = await device.on(node).pullAll({ seen: mark });

      expect(events.map(({ oplogId }) => oplogId)).toEqual(upTo(head.oplogId));
      expect(events.filter(({ type }) => type === 'UPSERT').length % 3).toBe(0);
    }
  });

  it('resets a cursor from after the backup, also once the new log has grown past it', async () => {
    const pull = () => phone.call('GET', '/v1/sync/pull', { query: { cursor: tooNew.cursor } });
    const reset = { status: 409, body: { code: 'CURSOR_RESET' } };

    expect(await pull()).toMatchObject(reset);
    await phone.push(moves(3));
    expect(await pull()).toMatchObject(reset);
  });

  it('does not restore into the data folder of a running server', () => {
    expect(whileServing).toEqual(refusal('in use by another server'));
  });

  it('refuses an archive whose last bytes are missing, and creates no table', async () => {
    const [target, cut] = [await blank(), join(folder, 'cut.gz')];
    writeFileSync(cut, readFileSync(file).subarray(0, -4));

    expect(await runHandz(['restore', cut], target.env)).toEqual(refusal('it is cut short'));

    expect(await target.sql("SELECT FROM pg_tables WHERE schemaname = 'handz'")).toEqual([]);
  });
});

describeOnBothLogs('a restore that is killed halfway', (logKind) => {
  async function archiveOf(entries) {
    const file = join(folder, randomUUID());
    const header = { release: '0.1.0', createdAt: '2030-03-01T12:00:00Z' };
    const writer = await ArchiveWriter.create(file, {
      ...header,
      migrations: [...MIGRATION_NAMES],
    });
    await writer.write(entries);
    await writer.finish().finally(() => writer.close());
    return file;
  }

  it('keeps nodes and other restores out, and finishes when it is run again', async () => {
    const [target, streamId, stream] = [await blank(logKind), randomUUID(), records(0, 9)];
    const events = stream.map((record) => ({ kind: 'event', streamId, ...record }));
    const marker = (reactor) => ({ kind: 'checkpoint', reactor });
    const file = await archiveOf(events.toSpliced(6, 0, marker('b')).toSpliced(3, 0, marker('a')));
    // The trigger holds the restore at its second marker, for as long as the gate has a row.
    await migrate(target.database);
    await target.database.knex.raw(`
      CREATE TABLE gate AS SELECT 1;
      CREATE FUNCTION hold() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
        WHILE EXISTS (TABLE gate) LOOP PERFORM pg_sleep(0.02); END LOOP; RETURN NULL; END $$;
      CREATE TRIGGER hold BEFORE INSERT ON handz.reactor_checkpoints
      FOR EACH ROW WHEN (NEW.name = 'b') EXECUTE FUNCTION hold()`);
    const { log } = await connectToTarget(readSettings(target.env), cleanup);

    const { child, exited } = spawnHandz(['restore', file], target.env);
    cleanup.add(async () => child.kill('SIGKILL'));
    await until(async () => (await log.head(streamId)).oplogId === 6, 'the restore is halfway');
    expect(await runHandz(['restore', file], target.env)).toEqual(refusal('Another restore'));
    child.kill('SIGKILL');
    await exited;
    await target.sql('DELETE FROM gate');
    await target.sql('DROP FUNCTION hold CASCADE');

    await expect(target.start()).rejects.toThrow('A restore into this database has not finished');
    const other = await runHandz(['restore', await archiveOf([])], target.env);
    expect(other).toEqual(refusal('another archive'));
    expect(await handz('restore', file, target.env)).toContain('Restored 9 events');

    expect(await log.read(streamId, 0, ALL)).toEqual(stream);
    const checkpoints = await target.sql('TABLE handz.reactor_checkpoints ORDER BY name');
    const backlogs = await Promise.all(checkpoints.map(({ position }) => drainFeed(log, position)));
    expect(backlogs.map((backlog) => backlog.events.length)).toEqual([6, 3]);
    await target.start('api');
  });
});
