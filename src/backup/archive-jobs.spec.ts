import { randomUUID } from 'node:crypto';
import { existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ArchiveWriter } from '../../infra/archive/archive-writer.js';
import { settleFact } from '../../infra/postgres/deployment-facts.js';
import { appliedMigrations, migrateWithin, MIGRATION_NAMES } from '../../infra/postgres/migrate.js';
import { ReactorJob } from '../../projections/runtime/reactor-job.js';
import { describeOnBothLogs, Deployment, type LogKind } from '../../test/support/deployment.js';
import { StandIn } from '../../test/support/eventstore/stand-in.js';
import { newMove } from '../../test/support/ops.js';
import { ALL, drainFeed, records } from '../../test/support/records.js';
import { Cleanup } from '../platform/cleanup.js';
import { readSettings } from '../settings/read-settings.js';
import { runBackup, runLedger, runRestore } from './archive-jobs.js';
import { connectToTarget } from './connect.js';
import { placeholder } from './substitute-events.js';

const quiet = { progress: () => () => undefined, signal: new AbortController().signal };
let cleanup: Cleanup, folder: string, file: string;

beforeEach(() => {
  cleanup = new Cleanup();
  folder = mkdtempSync(join(tmpdir(), 'handz-backup-'));
  file = join(folder, 'handz.jsonl.gz');
});
afterEach(() => cleanup.run().finally(() => rmSync(folder, { recursive: true })));

async function blank(logKind: LogKind = 'PostgreSQL') {
  const deployment = await new Deployment(logKind).create();
  cleanup.add(() => deployment.dispose());
  const { log } = await connectToTarget(readSettings(deployment.env), cleanup);
  return Object.assign(deployment, { log });
}

/** Migrated as far as `migrations` go, and tied to its log as a first start leaves it. */
async function started(logKind?: LogKind, migrations = MIGRATION_NAMES) {
  const deployment = await blank(logKind);
  await deployment.database.knex.transaction((trx) => migrateWithin(trx, migrations));
  await settleFact(deployment.database, 'log', await deployment.log.identity());
  return deployment;
}

const backUp = ({ env, clock }, options = {}) =>
  runBackup(readSettings(env), file, { clock, ...quiet, ...options });
const restore = ({ env }) => runRestore(readSettings(env), file, quiet);

async function writeArchive(entries, migrations = [...MIGRATION_NAMES]) {
  const header = { release: '9.0.0', createdAt: '2030-03-01T12:00:00Z', migrations };
  const writer = await ArchiveWriter.create(file, header);
  await writer.write(entries);
  return writer.finish().finally(() => writer.close());
}

const entriesOf = (streamId, list) => list.map((r) => ({ kind: 'event', streamId, ...r }));

/** Lets a reactor catch up, and gives the ids of the events that it saw. */
async function react({ database, log }, name: string) {
  const seen = [];
  const job = new ReactorJob({ name, react: async (e) => void seen.push(...e) }, database, log);
  while (await job.step());
  return idsOf(seen);
}

const idsOf = (events) => events.map(({ eventId }) => eventId).sort();

describe('the audit trail', () => {
  const actions = async (deployment) =>
    (await deployment.sql('SELECT action FROM handz.audit_entries ORDER BY id')).map(
      (it) => it.action,
    );

  it('holds each command that succeeded', async () => {
    const [source, target] = await Promise.all([started(), blank()]);
    await runLedger(readSettings(source.env), join(folder, 'ledger'));
    await backUp(source);
    await restore(target);

    expect(await actions(source)).toEqual(['handz ledger', 'handz backup']);
    expect(await actions(target)).toEqual(['handz ledger', 'handz restore']);
  });

  it('does not stand in the way of a backup when it takes no entry', async () => {
    const source = await started();
    await source.sql('ALTER TABLE handz.audit_entries ADD CONSTRAINT shut CHECK (false)');

    await backUp(source);

    expect([existsSync(file), await actions(source)]).toEqual([true, []]);
  });
});

describeOnBothLogs('moving to the other kind of log', (logKind) => {
  const otherKind = logKind === 'PostgreSQL' ? 'EventStoreDB' : 'PostgreSQL';
  const [one, two] = [randomUUID(), randomUUID()];
  let source, target;
  beforeEach(async () => {
    [source, target] = await Promise.all([started(logKind), blank(otherKind)]);
  });
  const move = () => backUp(source).then(() => restore(target));

  it('leaves each reactor exactly its backlog', async () => {
    const [early, middle, late] = [records(0, 3), records(0, 2), records(3, 2)];
    await source.log.append(one, 0, early);
    await react(source, 'slow');
    await source.log.append(two, 0, middle);
    await react(source, 'quick');
    await source.log.append(one, 3, late);
    await react(source, 'done');

    await move();

    expect(await react(target, 'slow')).toEqual(idsOf([...middle, ...late]));
    expect(await react(target, 'quick')).toEqual(idsOf(late));
    expect(await react(target, 'done')).toEqual([]);
    expect(await react(target, 'new')).toHaveLength(7);
  });

  it('keeps stored text as it is, in a stream that no single append could hold', async () => {
    const odd = { ...records(0)[0], body: '{ "b":1.0, "a":"\\u0000\\u00e9é🥊", "2":1e2 }' };
    const stream = [odd, ...records(1, 4, { notes: 'é'.repeat(200_000) })];
    for (const record of stream) await source.log.append(one, record.oplogId - 1, [record]);

    await move();

    expect(await target.log.read(one, 0, ALL)).toEqual(stream);
  });

  it('keeps the ids of an erased stream, and carries nothing that was erased', async () => {
    const stream = records(0, 6);
    await source.log.append(one, 0, stream);
    await source.log.eraseBefore(one, 5);

    const { counts } = await move();

    expect(counts.event).toBe(2);
    expect(await target.log.read(one, 0, ALL)).toEqual(stream.slice(4));
  });
});

describeOnBothLogs('restoring', (logKind) => {
  const streamId = randomUUID();

  it('takes a deployment that was started and never used, and refuses it while it runs', async () => {
    const [source, target] = await Promise.all([blank(), blank(logKind)]);
    const phone = await (await source.start()).signUp();
    await phone.send(newMove());
    await backUp(source);
    const unused = await target.start();

    await expect(restore(target)).rejects.toThrow('A node is running');
    await unused.stop();
    await restore(target);

    const node = await target.start();
    await node.caughtUp();
    expect(await phone.on(node).pull()).toEqual(await phone.pull());
  });

  it('refuses a log that has events, and changes nothing', async () => {
    const target = await started(logKind);
    await target.log.append(randomUUID(), 0, records(0));
    const facts = await target.sql('TABLE handz.deployment');
    await writeArchive(entriesOf(streamId, records(0)));

    await expect(restore(target)).rejects.toThrow(/not empty.* events/);

    expect((await drainFeed(target.log)).events).toHaveLength(1);
    expect(await target.sql('TABLE handz.deployment')).toEqual(facts);
  });

  it.each([1, 2, 3])('finishes an erased stream that a run left at id %i', async (head) => {
    const target = await started(logKind);
    const kept = records(2, 2);
    const { sha256 } = await writeArchive(entriesOf(streamId, kept));
    await settleFact(target.database, 'restoring', sha256);
    await target.log.append(streamId, 0, [placeholder(1), placeholder(2), kept[0]].slice(0, head));

    await restore(target);

    expect(await target.log.read(streamId, 0, ALL)).toEqual(kept);
  });
});

describe('an archive', () => {
  const addUser = (deployment) =>
    deployment.sql(
      `INSERT INTO handz.users (id, email, password_hash, created_at)
       VALUES ($1, 'a@example.com', 'hash', '2030-03-01 12:00:00.123456+05')`,
      randomUUID(),
    );
  const users = (deployment) =>
    deployment.sql('SELECT id, email, created_at::text, email_verified_at FROM handz.users');

  it('of an older database is made without migrating it, and restores into a newer one', async () => {
    const older = MIGRATION_NAMES.slice(0, 2);
    const [source, target] = await Promise.all([started('PostgreSQL', older), started()]);
    await addUser(source);

    await backUp(source);
    await restore(target);

    expect(await appliedMigrations(source.database.knex)).toEqual(older);
    expect(await appliedMigrations(target.database.knex)).toEqual(MIGRATION_NAMES);
    expect(await users(target)).toEqual(await users(source));
  });

  it('of a newer release is refused by name, before a data folder is made', async () => {
    const env = { HANDZ_DATA_DIR: join(folder, 'data') };

    await writeArchive([], [...MIGRATION_NAMES, '999-later']);
    await expect(restore({ env })).rejects.toThrow('(9.0.0, with migration 999-later)');
    await writeArchive(entriesOf(randomUUID(), [{ ...records(0)[0], schemaVersion: 99 }]));
    await expect(restore({ env })).rejects.toThrow('event schema version 99');
    await writeArchive([{ kind: 'fact', key: 'log', value: 'elsewhere' }]);
    await expect(restore({ env })).rejects.toThrow('fact log');

    expect(existsSync(env.HANDZ_DATA_DIR)).toBe(false);
  });

  it('is refused by a deployment that has users', async () => {
    const target = await started();
    await addUser(target);
    await writeArchive([]);

    await expect(restore(target)).rejects.toThrow('not empty: it has users');
  });

  it('changes nothing when one of its rows does not fit', async () => {
    const target = await blank('EventStoreDB');
    const row = { kind: 'row', table: 'users', values: { id: randomUUID() } };
    await writeArchive([...entriesOf(randomUUID(), records(0)), row]);

    await expect(restore(target)).rejects.toThrow('has other columns');

    expect(await appliedMigrations(target.database.knex)).toEqual([]);
    expect((await drainFeed(target.log)).events).toEqual([]);
  });

  it('keeps what another program wrote into a stream', async () => {
    const [target, streamId] = [await blank(), randomUUID()];
    const foreign = { ...records(0)[0], schemaVersion: 0, body: 'not\nJSON' };
    await writeArchive(entriesOf(streamId, [foreign, ...records(1)]));

    await restore(target);

    const stored = await target.log.read(streamId, 0, ALL);
    expect(stored).toMatchObject([{ body: '{"foreign":"not\\nJSON"}' }, { oplogId: 2 }]);
  });

  it('is not made of a deployment that does not exist, nor of the wrong log', async () => {
    const [nothing, source] = await Promise.all([blank(), started('EventStoreDB')]);
    const noFolder = { ...source, env: { HANDZ_DATA_DIR: join(folder, 'data') } };
    const noLog = { ...source, env: { DATABASE_URL: source.env.DATABASE_URL } };

    await expect(backUp(noFolder)).rejects.toThrow('There is no deployment');
    await expect(backUp(nothing)).rejects.toThrow('There is no deployment');
    await expect(backUp(noLog)).rejects.toThrow('was built on the log eventstore:');

    expect(readdirSync(folder)).toEqual([]);
    expect(await appliedMigrations(nothing.database.knex)).toEqual([]);
  });

  it('writes nothing to an unused namespace when it is refused', async () => {
    const server = await StandIn.start();
    cleanup.add(() => server.stop());
    const used = await started('EventStoreDB');
    await addUser(used);
    const env = { ...used.env, EVENTSTORE_URL: server.url };

    await expect(backUp({ ...used, env })).rejects.toThrow('was built on the log eventstore:');
    const { sha256 } = await writeArchive([]);
    await expect(restore({ env })).rejects.toThrow('not empty: it has users');
    await settleFact(used.database, 'restoring', sha256);
    await expect(restore({ env })).rejects.toThrow('was built on the log eventstore:');

    expect(server.counts().appends).toBe(0);
  });

  it('leaves no file when its backup is stopped', async () => {
    const signal = AbortSignal.abort(new Error('stopped'));

    await expect(backUp(await started(), { signal })).rejects.toThrow('stopped');

    expect(readdirSync(folder)).toEqual([]);
  });
});
