import { randomUUID } from 'node:crypto';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { encodeEvent, decodeEvent } from '../../domain/log/event-codec.js';
import {
  ACCOUNT_ERASED,
  erasureEvent,
  StreamErasedError,
  unlessErased,
} from '../../domain/log/erasure.js';
import { closeAccounts } from '../../infra/identity/close-account.js';
import { erasedAmong } from '../../infra/identity/erasure-ledger.js';
import { PROJECTIONS } from '../../projections/projections.js';
import { ProjectionJob } from '../../projections/runtime/projection-job.js';
import { startRebuild } from '../../projections/runtime/projection-tables.js';
import { ReactorJob } from '../../projections/runtime/reactor-job.js';
import { HeadStore } from '../../projections/state/head-store.js';
import { Eraser, REACTOR_PATIENCE_MS } from '../../src/accounts/erasure/eraser.js';
import { ErasureJob } from '../../src/accounts/erasure/erasure.job.js';
import { PurgeSteps } from '../../src/accounts/erasure/purge-steps.js';
import { runBackup, runLedger, runRestore } from '../../src/backup/archive-jobs.js';
import { readLedgerFile } from '../../src/backup/ledger-file.js';
import { readSettings } from '../../src/settings/read-settings.js';
import { isSignedIn, outcome, tryLogin, trySignup } from '../support/account-calls.js';
import { Deployment, describeOnBothLogs, sharedDeployment } from '../support/deployment.js';
import { openLog } from '../support/open-log.js';
import { newFlow, newMove } from '../support/ops.js';
import { ALL } from '../support/records.js';
import { silentLogger } from '../support/silent-logger.js';
import { erased, requestDeletion, tablesHolding, tracesOf } from '../support/traces.js';

const quiet = { progress: () => () => undefined, signal: new AbortController().signal };
const folder = mkdtempSync(join(tmpdir(), 'handz-erasure-'));
afterAll(() => rmSync(folder, { recursive: true }));

// No worker runs here, so each test takes the steps itself, in the order that it is about.
describeOnBothLogs('an erasure', (logKind) => {
  const deployment = sharedDeployment(logKind);
  const { clock } = deployment;
  let node, log, database, settings, heads;

  beforeAll(async () => {
    node = await deployment.start('api');
    ({ database } = deployment);
    [log, settings] = [openLog(deployment), readSettings(deployment.env)];
    heads = new HeadStore(database, log);
  });

  const drain = async (job) => {
    while (await job.step());
  };
  const project = () =>
    Promise.all(PROJECTIONS.map((it) => drain(new ProjectionJob(it, database, log, silentLogger))));
  const eraser = ({ steps = new PurgeSteps(), wrap = (it) => it } = {}) =>
    new Eraser(wrap(database), wrap(log), steps, settings, clock, silentLogger);
  const eraseAll = (reactors = [], steps = undefined) =>
    drain(new ErasureJob(database, eraser({ steps }), reactors));
  const typesIn = async (userId) => (await log.read(userId, 0, ALL)).map(({ type }) => type);

  function reactor(react = async (events) => void events) {
    const seen = [];
    const noting = async (events) => void (await react(events), seen.push(...events));
    const job = new ReactorJob({ name: randomUUID(), react: noting }, database, log);
    return Object.assign(job, {
      typesOf: (id) => seen.filter((it) => it.streamId === id).map((it) => it.type),
    });
  }

  async function user() {
    const phone = await node.signUp();
    await phone.push([newMove({ name: `secret ${phone.id}` }), newFlow()]);
    return phone;
  }

  /** An event that changes nothing, for the place after `head`. */
  function nextEvent(head) {
    const { event, meta } = decodeEvent(erasureEvent(head + 1, randomUUID(), 0));
    const logEvent = { event: { ...event, type: 'NOTE' }, meta };
    return { ...logEvent, record: encodeEvent(logEvent), bytes: 1 };
  }

  it('is finished by the next worker, after whichever step the last one died', async () => {
    const template = await log.read((await user()).userId, 0, ALL);
    let crashes = 0;
    for (let died = true; died; crashes++) {
      const userId = randomUUID();
      await deployment.sql('INSERT INTO handz.users (id, created_at) VALUES ($1, now())', userId);
      await log.append(
        userId,
        0,
        template.map((record) => ({ ...record, eventId: randomUUID() })),
      );
      await project();
      await database.knex.transaction((trx) => closeAccounts(trx, [userId], clock.now()));
      let left = crashes;
      const dying = (target, key) => {
        if (left-- <= 0) throw new Error('The worker died.');
        return typeof target[key] === 'function' && key !== 'knex'
          ? target[key].bind(target)
          : target[key];
      };
      const doomed = eraser({ wrap: (it) => new Proxy(it, { get: dying }) });
      died = await doomed.advance({ userId, sealed: false }, []).then(
        () => false,
        () => true,
      );

      await project();
      await eraseAll();

      expect([crashes, await typesIn(userId), await tracesOf(deployment, userId)]).toEqual([
        crashes,
        [ACCOUNT_ERASED],
        [],
      ]);
    }
    expect(crashes).toBeGreaterThan(10);
  });

  it('reaches a rebuild that is under way, and outlasts a later one', async () => {
    const [phone, bystander] = [await user(), await user()];
    const rebuild = () => Promise.all(PROJECTIONS.map((it) => startRebuild(database, it)));
    await project();
    await rebuild();
    // The tables beside the live ones are filled, and a reader's lock keeps them from switching in.
    await database.transaction(async (sql) => {
      await sql.rows({ text: 'SELECT FROM handz_read.state_totals' });
      const state = PROJECTIONS.find(({ name }) => name === 'state');
      await drain(new ProjectionJob(state, database, log, silentLogger));
    });
    expect(await tracesOf(deployment, phone.userId)).toContain('handz_rebuild.state_entities');

    await requestDeletion(phone);
    await eraseAll();

    expect(await tracesOf(deployment, phone.userId)).toEqual([]);
    await project();
    await rebuild();
    await project();
    expect(await tracesOf(deployment, phone.userId)).toEqual([]);
    expect(await tablesHolding(deployment, phone.id)).toEqual([]);
    expect((await bystander.get('/v1/flows')).items).toHaveLength(1);
  });

  it("lets the user's reactors finish first", async () => {
    const [phone, slow] = [await user(), reactor()];
    await requestDeletion(phone);

    await eraseAll([slow]);
    expect(await typesIn(phone.userId)).toEqual(['UPSERT', 'UPSERT']);
    await drain(slow);
    await eraseAll([slow]);
    await drain(slow);

    expect(await typesIn(phone.userId)).toEqual([ACCOUNT_ERASED]);
    expect(slow.typesOf(phone.userId)).toEqual(['UPSERT', 'UPSERT', ACCOUNT_ERASED]);
  });

  it('goes on without a stuck reactor, and neither it nor an analyst later sees what was erased', async () => {
    const { position } = (await user(), (await node.feed()).at(-1));
    const [phone, stuck] = [await user(), reactor()];
    await requestDeletion(phone);
    await eraseAll([stuck]);

    clock.advance({ seconds: REACTOR_PATIENCE_MS / 1000 });
    await eraseAll([stuck]);
    await drain(stuck);

    expect(stuck.typesOf(phone.userId)).toEqual([ACCOUNT_ERASED]);
    expect(await node.feed({ after: position })).toMatchObject([
      { type: ACCOUNT_ERASED, changes: [] },
    ]);
  });

  it('runs purge steps while the state can be read, and one that fails holds up no other account', async () => {
    const [one, other] = [await user(), await user()];
    const [steps, read] = [new PurgeSteps(), []];
    let failing = one.userId;
    steps.register('count', async (userId) => {
      if (userId === failing) throw new Error('The store is down.');
      read.push(await heads.read(userId, (state) => state.liveCount('flow')));
    });
    await Promise.all([one, other].map(requestDeletion));

    await expect(eraseAll([], steps)).rejects.toThrow('The store is down.');
    expect([await typesIn(one.userId), await typesIn(other.userId)]).toEqual([
      ['UPSERT', 'UPSERT'],
      [ACCOUNT_ERASED],
    ]);
    failing = undefined;
    await eraseAll([], steps);

    expect([read, await typesIn(one.userId)]).toEqual([[1, 1], [ACCOUNT_ERASED]]);
  });

  it('refuses writes from the request on, and a reactor skips only the events that needed them', async () => {
    const [gone, sender, bystander] = [await user(), await user(), await user()];
    const write = () => heads.write(gone.userId, () => ({ events: [nextEvent(2)] }));
    const delivering = reactor(async (events) => {
      if (events.some(({ streamId }) => streamId === sender.userId)) await write();
    });
    await requestDeletion(gone);

    expect(await unlessErased(write())).toBe('erased');
    await eraseAll();
    await drain(delivering);

    await expect(write()).rejects.toThrow(StreamErasedError);
    expect([delivering.typesOf(sender.userId), delivering.typesOf(bystander.userId)]).toEqual([
      [],
      ['UPSERT', 'UPSERT'],
    ]);
  });

  it('takes in a write that was already on its way, and lets none follow its last event', async () => {
    const phone = await user();
    const steps = new PurgeSteps();
    steps.register('late write', (userId) => log.append(userId, 2, [nextEvent(2).record]));
    const stalled = Object.assign(Object.create(log), {
      async append(...rest) {
        await requestDeletion(phone);
        await eraseAll([], steps);
        await eraseAll([], steps);
        return log.append(...rest);
      },
    });

    const write = new HeadStore(database, stalled).write(phone.userId, () => ({
      events: [nextEvent(2)],
    }));

    await expect(write).rejects.toThrow(StreamErasedError);
    expect(await log.read(phone.userId, 0, ALL)).toMatchObject([
      { oplogId: 4, type: ACCOUNT_ERASED },
    ]);
  });

  it('refuses a write that loses its race to the last event, before the ledger has the seal', async () => {
    const { userId } = await user();
    const overtaken = Object.assign(Object.create(log), {
      async append(...rest) {
        await log.append(userId, 2, [erasureEvent(3, randomUUID(), 0)]);
        return log.append(...rest);
      },
    });
    let head = 2;

    const write = new HeadStore(database, overtaken).write(userId, () => ({
      events: [nextEvent(head++)],
    }));

    await expect(write).rejects.toThrow(StreamErasedError);
  });

  it('frees the address and the handle before any worker has run', async () => {
    const phone = await user();
    const { handle } = await phone.get('/v1/account');
    await requestDeletion(phone);

    expect(outcome(await trySignup(node, phone.email))).toBe(201);
    const again = await node.logIn(phone);
    expect(outcome(await again.call('PATCH', '/v1/account', { json: { handle } }))).toBe(200);
  });

  it('is left out of later backups, and is repeated when an older one is restored with the ledger', async () => {
    const [phone, bystander] = [await user(), await user()];
    const [older, newer, ledger] = ['older.gz', 'newer.gz', 'ledger.txt'].map((name) =>
      join(folder, name),
    );
    await runBackup(settings, older, { clock, ...quiet });
    await requestDeletion(phone);
    await eraseAll();
    await runBackup(settings, newer, { clock, ...quiet });
    await runLedger(settings, ledger);

    expect([older, newer].map((file) => gunzipSync(readFileSync(file)).includes(phone.id))).toEqual(
      [true, false],
    );
    expect((await readLedgerFile(newer, quiet.signal)).sort()).toEqual(
      await readLedgerFile(ledger, quiet.signal),
    );

    const target = await new Deployment(logKind).create();
    deployment.onDispose(() => target.dispose());
    target.clock.time = clock.now();
    await runRestore(readSettings(target.env), older, { ledger, ...quiet });
    expect(await erasedAmong(target.database, [phone.userId, bystander.userId])).toHaveLength(1);
    const restored = await target.start();
    expect(await isSignedIn(restored, phone.token)).toBe(false);
    expect(outcome(await tryLogin(restored, phone.email))).toBe('INVALID_CREDENTIALS');
    await erased(target, phone.userId);
    expect(await tablesHolding(target, phone.id, phone.email)).toEqual([]);
    expect((await bystander.on(restored).pullAll()).events).toHaveLength(2);
  });
});

describe('a ledger file', () => {
  const id = randomUUID();
  const read = (content) => {
    writeFileSync(join(folder, 'typed'), content);
    return readLedgerFile(join(folder, 'typed'), quiet.signal);
  };

  it('is read as an editor on any system saves it', async () => {
    const text = `\ufeff# Deleted\r\n\r\n ${id.toUpperCase()} \r\n${id}`;

    expect([await read(text), await read(Buffer.from(text, 'utf16le'))]).toEqual([[id], [id]]);
  });

  it.each([
    ['', 'is empty'],
    [`${id}\n${id.slice(0, 20)}`, 'Line 2'],
    ['00000000-0000-4000-8000-000000000000', 'Line 1'],
    ['{"users": []}', 'is not an archive'],
  ])('is refused when it holds %j', async (content, cause) => {
    await expect(read(content)).rejects.toThrow(cause);
  });
});
