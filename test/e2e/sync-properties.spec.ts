import fc from 'fast-check';
import { REGISTRY } from '../../domain/registry.js';
import { digestOf } from '../../domain/sync/digest.js';
import { PostgresEventLog } from '../../infra/event-log/postgres/postgres-event-log.js';
import { EventStoreEventLog } from '../../infra/event-log/eventstore/eventstore-event-log.js';
import { BatchApplier } from '../../projections/runtime/apply-batch.js';
import { tablesOf } from '../../projections/runtime/projection-tables.js';
import { stateProjection } from '../../projections/state/state-projection.js';
import { ReadBarrier } from '../../src/platform/read-barrier.js';
import { describeOnBothLogs, LOG_KINDS, sharedDeployment } from '../support/deployment.js';
import { edit, newFlow, newMove } from '../support/ops.js';
import { DRILL_TIMES, drillType, FOLDER_IDS, OpMaker, pushPlan } from '../support/random-ops.js';
import { ALL, upTo } from '../support/records.js';
import { fold, Replica } from '../support/replica.js';
import { silentLogger } from '../support/silent-logger.js';

const seed = Number(process.env.HANDZ_TEST_SEED ?? 20_300_301);

/** How far the `state` projection moves before a step. The test drives it, so that any lag is tried. */
const lagPlan = fc.oneof(fc.constantFrom('stay', 'head', 'head', 'empty'), fc.nat(6));
const stepPlan = fc.record({ push: pushPlan, lag: lagPlan });

const GROUP_OF = {
  move: 'library',
  flow: 'library',
  folder: 'library',
  conflict: 'library',
  drill: 'practice',
};

REGISTRY.set(drillType.name, drillType);
afterAll(() => void REGISTRY.delete(drillType.name));

/** The protocol's filters, written apart from the server's. */
function passes({ groups, folders, since }, { entityType, data }) {
  if (groups && !groups.split(',').includes(GROUP_OF[entityType] ?? 'account')) return false;
  if (entityType === 'drill') return !since || !data.at || data.at >= since;
  return (
    entityType !== 'flow' ||
    !folders ||
    data.pinned === true ||
    folders.split(',').includes(data.folderId)
  );
}

describeOnBothLogs('for any history', (logKind) => {
  const deployment = sharedDeployment(logKind);
  let nodes, log;

  /** Each log gets histories of its own. EventStoreDB's cost more, so it gets half as many. */
  const runs = (usual) => ({
    seed: seed + LOG_KINDS.indexOf(logKind),
    numRuns: Number(process.env.HANDZ_TEST_RUNS ?? (logKind === 'PostgreSQL' ? usual : usual / 2)),
    endOnFailure: true,
  });

  beforeAll(async () => {
    const env = { HANDZ_PRODUCT_VALUES: '{"freeFlowCap": 3}' };
    nodes = [await deployment.start('api', env), await deployment.start('api', env)];
    const { EVENTSTORE_URL: url, EVENTSTORE_NAMESPACE: namespace } = deployment.env;
    log = url
      ? new EventStoreEventLog({ url, namespace, logger: silentLogger })
      : new PostgresEventLog(deployment.database);
    deployment.onDispose(() => log.close());
    // No worker runs here, so waiting for one would only cost time.
    jest.spyOn(ReadBarrier.prototype, 'prefer').mockResolvedValue();
  });

  afterAll(() => jest.restoreAllMocks());

  async function project(streamId, lag) {
    if (lag === 'stay') return;
    if (lag === 'empty') {
      for (const table of tablesOf(stateProjection, 'live'))
        await deployment.sql(`DELETE FROM ${table} WHERE stream_id = $1`, streamId);
      return;
    }
    const [mark] = await deployment.sql(
      'SELECT oplog_id FROM handz_read.state_streams WHERE stream_id = $1',
      streamId,
    );
    const due = await log.read(streamId, mark?.oplog_id ?? 0, ALL);
    const records = due
      .slice(0, lag === 'head' ? undefined : lag)
      .map((record) => ({ ...record, streamId }));
    await new BatchApplier(deployment.database, stateProjection, silentLogger).apply({
      slot: 'live',
      records,
      claim: async () => true,
    });
  }

  async function newWriter(plan) {
    const device = await nodes[0].signUp(plan);
    const maker = new OpMaker(device.userId);
    const results = [];
    const step = async ({ push, lag }) => {
      const ops = push.ops.map((planned) => maker.make(planned));
      const answer = await device.on(nodes[ops.length % 2]).push(ops, { atomic: push.atomic });
      maker.learn(ops, answer.results);
      results.push(...answer.results);
      await project(device.userId, lag);
    };
    return { device, results, step };
  }

  it("folding a pull equals the server's state, and each accepted op is one event", async () => {
    const seen = new Set();
    const property = fc.asyncProperty(
      fc.array(stepPlan, { minLength: 8, maxLength: 16 }),
      async (steps) => {
        const { device, results, step } = await newWriter(undefined);
        for (const planned of steps) await step(planned);
        const { events } = await device.pullAll({ limit: 7 });
        const held = fold(events);

        expect(events.map(({ oplogId }) => oplogId)).toEqual(upTo(events.length));
        const firsts = results.filter(({ oplogId, replayed }) => oplogId && !replayed);
        expect(events.map(({ opId, oplogId }) => [opId, oplogId])).toEqual(
          firsts.map((r) => [r.opId, r.oplogId]),
        );
        for (const result of results.filter(({ replayed }) => replayed)) {
          expect(result).toEqual({ ...firsts[result.oplogId - 1], replayed: true });
        }

        await project(device.userId, 'head');
        const rows = await deployment.sql(
          `SELECT entity_type AS "entityType", entity_id AS "entityId", revision, data
         FROM handz_read.state_entities WHERE stream_id = $1 ORDER BY entity_type COLLATE "C", entity_id`,
          device.userId,
        );
        expect(rows.map((row) => ({ ...row, data: JSON.parse(row.data) }))).toEqual(held.all());

        const moves = held.live('move').map(({ entityId }) => entityId);
        for (const { data } of held.live('flow'))
          for (const { moveId } of data.nodes) expect(moves).toContain(moveId);
        for (const { status, resolution, replayed } of results)
          seen.add(replayed ? 'replayed' : (resolution ?? status));
      },
    );

    await fc.assert(property, runs(20));
    expect([...seen]).toEqual(
      expect.arrayContaining([
        'applied',
        'rejected',
        'blocked',
        'replayed',
        'copy',
        'merge',
        'serverWins',
      ]),
    );
  }, 600_000);

  it('a compact sync evicts a flow that it sent while the projection had fallen back', async () => {
    const device = await nodes[0].signUp('pro');
    const flow = newFlow({ folderId: FOLDER_IDS[0] });
    await device.push([newMove(), flow, newMove(), newMove(), edit(flow, 1, { folderId: null })]);
    const query = { mode: 'compact', limit: 1, folders: FOLDER_IDS[0] };
    await project(device.userId, 'head');
    const first = await device.pull({ ...query, limit: 2 });
    await project(device.userId, 'empty');
    await project(device.userId, 5);
    const second = await device.pull({ ...query, cursor: first.cursor });
    await project(device.userId, 'head');

    const rest = await device.pullAll({ ...query, cursor: second.cursor });

    expect(fold(second.events).live('flow')).toHaveLength(1);
    expect(fold([...second.events, ...rest.events]).live('flow')).toEqual([]);
  });

  it('every mode, order and filter ends as the raw log does, with writes between pages', async () => {
    const filter = fc.record({
      groups: fc.constantFrom(undefined, undefined, 'library', 'account', 'library,practice'),
      since: fc.constantFrom(undefined, ...DRILL_TIMES.slice(1)),
      folders: fc.constantFrom(undefined, FOLDER_IDS[0], FOLDER_IDS[0], FOLDER_IDS.slice(1).join()),
    });
    const modes = [{ mode: 'events' }, { mode: 'compact' }, { mode: 'compact', order: 'newest' }];
    const steps = (min, max) => fc.array(stepPlan, { minLength: min, maxLength: max });
    const reader = (mode) =>
      fc.record({
        filter,
        mode: fc.constant(mode),
        limit: fc.integer({ min: 1, max: 5 }),
        laterMode: fc.constantFrom('events', 'compact'),
      });
    const readers = fc.tuple(...[...modes, ...modes].map(reader));
    let evictions = 0;

    const property = fc.asyncProperty(
      steps(3, 8),
      lagPlan,
      steps(4, 10),
      readers,
      async (before, lag, during, plans) => {
        const { device, step } = await newWriter('pro');
        for (const planned of before) await step(planned);
        await project(device.userId, lag);
        const syncs = plans.map((plan) => ({
          ...plan,
          replica: new Replica(),
          cursor: undefined,
          consistent: false,
        }));
        const pullPage = async (sync) => {
          const page = await device.pull({
            ...sync.filter,
            ...sync.mode,
            limit: sync.limit,
            cursor: sync.cursor,
          });
          sync.replica.apply(page.events);
          evictions += page.events
            .flatMap(({ changes }) => changes)
            .filter(({ evicted }) => evicted).length;
          if (!page.hasMore) sync.mode = { mode: sync.laterMode };
          Object.assign(sync, { cursor: page.cursor, consistent: !page.hasMore });
        };

        for (const planned of during) {
          await Promise.all(syncs.map(pullPage));
          await step(planned);
        }
        const everything = fold((await device.pullAll()).events);
        const truth = everything.live();
        await Promise.all(
          syncs.map(async (sync) => {
            do await pullPage(sync);
            while (!sync.consistent);
            const expected = truth.filter((change) => passes(sync.filter, change));

            expect(sync.replica.live()).toEqual(expected);
            expect(everything.all()).toEqual(expect.arrayContaining(sync.replica.all()));
            expect(
              await device.get('/v1/sync/summary', { ...sync.filter, cursor: sync.cursor }),
            ).toMatchObject({
              digest: digestOf(expected),
              entities: expected.length,
              pending: { events: 0, changes: 0 },
            });
          }),
        );
      },
    );

    await fc.assert(property, runs(8));
    expect(evictions).toBeGreaterThan(0);
  }, 600_000);
});
