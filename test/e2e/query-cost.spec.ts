import pg from 'pg';
import { READ_STREAM } from '../../infra/event-log/postgres/postgres-event-log.js';
import { referenceTag } from '../../domain/sync/tags.js';
import { Wanted } from '../../domain/sync/snapshot.js';
import { latestChangesQuery } from '../../projections/state/latest-changes.js';
import { LOAD_SNAPSHOTS, snapshotParameters } from '../../projections/state/snapshot-loader.js';
import { sharedDeployment } from '../support/deployment.js';
import { edit, newFlow, newMove, steps } from '../support/ops.js';
import { upTo } from '../support/records.js';
import { entriesScanned, rowsRead as rowsReadIn } from '../support/rows-read.js';

/** The statements that a push, a pull, a summary, a read or a projection's batch sends most. */
const HOT = [
  'state-snapshots',
  'log-append',
  'log-heads',
  'log-read',
  'log-feed',
  'latest-changes-up',
  'latest-changes-down',
  'state-totals',
  'watermark state',
  'checkpoint-advance',
  'erased-among',
  'marks handz_read.state_streams',
  'insert handz_read.state_entities',
  'insert handz_read.state_totals',
  'insert handz_read.flows_flows',
  'flow list',
];

describe('for a user with 2,000 flows', () => {
  const deployment = sharedDeployment('PostgreSQL');
  const [jab, rare] = [newMove(), newMove()];
  const flow = newFlow({ nodes: steps(rare) });
  const sent = new Map();
  let userId;

  beforeAll(async () => {
    const node = await deployment.start();
    const phone = await node.signUp('pro');
    for (const ops of [
      [jab, rare],
      ...upTo(4).map(() => upTo(500).map(() => newFlow({ nodes: steps(jab) }))),
      [flow],
    ]) {
      await phone.push(ops);
    }
    await node.caughtUp();
    userId = phone.userId;

    let page = { hasMore: true };
    while (page.hasMore) page = await phone.pull({ cursor: page.cursor, limit: 2_000 });
    const { cursor } = page;
    const query = jest.spyOn(pg.Client.prototype, 'query');
    await phone.push([edit(flow, 1, { name: 'Renamed' }), newFlow({ nodes: steps(jab) })]);
    await node.caughtUp();
    await phone.pull({ cursor });
    await phone.pull({ mode: 'compact', limit: 5 });
    await phone.pull({ mode: 'compact', limit: 5, order: 'newest' });
    await phone.call('GET', '/v1/sync/summary', { query: { cursor } });
    await phone.call('GET', '/v1/flows', { query: { limit: 5 } });
    for (const [{ name, text, values }] of query.mock.calls) {
      const key = name ?? (text?.includes('flows_flows') ? 'flow list' : undefined);
      sent.set(key, [...(sent.get(key) ?? []), { name, text, values }]);
    }
    query.mockRestore();
  });

  const rowsRead = (text, values) => rowsReadIn(deployment.database, text, values);

  it('no plan starts parallel workers, however cheap they seem', async () => {
    const free = ['parallel_setup_cost', 'parallel_tuple_cost', 'min_parallel_index_scan_size'];
    const plan = await deployment.database.transaction(
      (sql) => sql.rows({ text: 'EXPLAIN SELECT count(*) FROM handz.events WHERE position > 0' }),
      `BEGIN; SET LOCAL min_parallel_table_scan_size = 0; ${free.map((name) => `SET LOCAL ${name} = 0`).join(';')}`,
    );

    expect(JSON.stringify(plan)).not.toContain('Gather');
  });

  const amongSmallUsers = ['handz.events', 'handz_read.state_entities', 'handz_read.state_versions']
    .map((table) => `ALTER TABLE ${table} ALTER stream_id SET (n_distinct = -0.05);`)
    .join('');

  describe.each([
    ['no statistics', 'SELECT 1'],
    ['statistics', 'ANALYZE'],
    ['statistics of many small users', `${amongSmallUsers} ANALYZE`],
  ])('with %s', (_, prepare) => {
    beforeAll(() => deployment.sql(prepare));

    it('a decision reads only the rows that it asks for', async () => {
      const wanted = new Wanted();
      wanted.entities.add(`flow/${flow.entityId}`);
      wanted.receipts.add(flow.opId);
      wanted.versions.add(`flow/${flow.entityId}/1`);
      wanted.oldest.set('flow', 4);
      wanted.tagged.set(referenceTag('flow', rare), 2);

      expect(
        await rowsRead(LOAD_SNAPSHOTS, snapshotParameters([{ streamId: userId, wanted }])),
      ).toBeLessThan(20);
    });

    it.each(HOT)('%s scans a few rows', async (name) => {
      expect(sent.get(name)).toBeDefined();
      for (const statement of sent.get(name)) {
        expect(await entriesScanned(deployment.database, statement)).toBeLessThan(50);
      }
    });

    it('a page reads only its own rows', async () => {
      expect(await rowsRead(READ_STREAM, [1_000, 10, 1e6, userId])).toBeLessThan(20);
      for (const direction of ['up', 'down']) {
        expect(
          await rowsRead(latestChangesQuery(direction), [
            userId,
            1_000,
            ['flow', 'move'],
            10,
            1e6,
            0,
          ]),
        ).toBeLessThan(20);
      }
    });
  });
});
