import { randomUUID } from 'node:crypto';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { CATALOG_STREAM } from '../../domain/catalog/catalog-stream.js';
import { SCHEMA_VERSION } from '../../domain/log/upcasting.js';
import { REGISTRY } from '../../domain/registry.js';
import { ADMIN_TOKEN, PASSWORD, type Api } from '../support/api.js';
import { LOG_KINDS, describeOnBothLogs, freshDeployment } from '../support/deployment.js';
import { Deployment, type TestNode } from '../support/deployment.js';
import { describeWithKafka } from '../support/kafka/describe-with-kafka.js';
import { byUser, publishedRecords } from '../support/kafka/published-records.js';
import { readTopic } from '../support/kafka/read-topic.js';
import { startKafka, type TestKafka } from '../support/kafka/start-kafka.js';
import { openLog } from '../support/open-log.js';
import { edit, newFlow, newFolder, newMove } from '../support/ops.js';
import { handz } from '../support/handz-command.js';
import { MARKER } from '../support/marked-value.js';
import { plantMarkers } from '../support/plant-markers.js';
import { PROJECT_ROOT, runHandz } from '../support/server-process.js';
import { testClient } from '../support/kafka/test-client.js';
import { remove, restore, steps } from '../support/ops.js';
import { records, upTo } from '../support/records.js';
import { until } from '../support/until.js';

const PSEUDONYM = expect.stringMatching(/^[0-9a-f]{32}$/);

const moves = (count: number) => upTo(count).map(() => newMove());

describeOnBothLogs("the analysts' feed", (logKind) => {
  const deployment = freshDeployment(logKind);
  let node: TestNode;
  beforeEach(async () => {
    node = await deployment.start();
  });
  const ask = (query, token = ADMIN_TOKEN) =>
    node.call('GET', '/v1/admin/events', { token, query });

  it('gives one record for each event, as JSON Lines', async () => {
    const device = await node.signUp();
    const [move, folder] = [newMove({ tags: ['a', 'b'] }), newFolder()];
    await device.push([move, folder, newFlow({ nodes: steps(move), folderId: folder.entityId })]);

    const { events } = await device.pullAll();
    const feed = await node.feed();
    expect((await ask({})).headers.get('content-type')).toMatch(/^application\/x-ndjson/);
    expect(feed.map(({ eventId }) => eventId)).toEqual(events.map(({ eventId }) => eventId));
    expect(feed[2]).toEqual({
      feedVersion: 1,
      eventId: events[2].eventId,
      type: 'UPSERT',
      userId: PSEUDONYM,
      synthetic: false,
      deviceId: PSEUDONYM,
      byParticipant: false,
      oplogId: 3,
      telemetryId: null,
      occurredAt: null,
      fields: {},
      recordedAt: events[2].recordedAt,
      resolution: null,
      changes: [
        {
          entityType: 'flow',
          entityId: PSEUDONYM,
          revision: 1,
          kind: 'created',
          fields: {
            nodeCount: 1,
            edgeCount: 0,
            pinned: false,
            folderId: feed[1].changes[0].entityId,
            conflictOf: null,
          },
        },
      ],
      position: expect.any(String),
    });
  });

  it("tells an entity's creation, edit, deletion, return and conflict apart", async () => {
    const device = await node.signUp();
    const move = newMove();
    const stale = edit(move, 1, { name: 'Hook' });
    await device.push([move, edit(move, 1, { name: 'Cross' }), remove(move, 2), restore(move, 3)]);
    await device.push([stale]);

    const feed = await node.feed();
    const kinds = feed.slice(0, 4).map(({ changes }) => changes[0].kind);
    expect(kinds).toEqual(['created', 'updated', 'deleted', 'restored']);
    expect(feed[2].changes[0].fields).toEqual({});
    expect(feed[4].resolution).toBe('copy');
  });

  it('lets no text or id of a user into an export, a metric or the server log', async () => {
    const { coach, pupil } = await plantMarkers(node);

    const feed = await node.feed({ part: 'all' });
    const changes = feed.flatMap((record) => record.changes);
    // A new type fails here until it is planted.
    expect(changes.map(({ entityType }) => entityType)).toEqual(
      expect.arrayContaining([...REGISTRY.keys()]),
    );
    const commands = [
      ...['jsonl', 'csv'].map((format) => ['events', 'export', '--format', format]),
      ...['table', 'csv', 'json'].map((format) => ['metrics', '--format', format]),
    ];
    const outputs = [(await node.call('GET', '/metrics', { token: ADMIN_TOKEN })).text];
    for (const command of commands) outputs.push((await handz(node, command)).stdout);
    for (const output of [...outputs, node.logged.join()]) {
      expect(output.length).toBeGreaterThan(300);
      expect(output.toLowerCase()).not.toContain(MARKER);
    }

    const text = JSON.stringify(feed);
    const uuid = /[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}/g;
    const eventIds = feed.map(({ eventId }) => eventId);
    const pulled = JSON.stringify([coach.userId, await coach.pullAll(), await pupil.pullAll()]);
    const rawIds = pulled.match(uuid)!.filter((id) => !eventIds.includes(id));
    expect(text.match(uuid)).toEqual(eventIds);
    expect(rawIds.filter((id) => text.includes(id.replaceAll('-', '')))).toEqual([]);

    const manual = readFileSync(join(PROJECT_ROOT, 'docs/feed.md'), 'utf8');
    const undocumented = changes.flatMap(({ entityType, fields }) => {
      const row = manual.split('\n').find((line) => line.startsWith(`| \`${entityType}\``));
      const missing = Object.keys(fields).filter((name) => !row?.includes(`\`${name}\``));
      return missing.map((name) => `${entityType}.${name}`);
    });
    expect([...new Set(undocumented)]).toEqual([]);
  });

  it("gives the same pseudonyms on every node, and keeps two users' equal ids apart", async () => {
    const move = newMove();
    for (const device of [await node.signUp(), await node.signUp()]) await device.push([move]);
    const other = await deployment.start('api', { HANDZ_SECRET: 'a-rotated-signing-secret' });

    const [first, second] = await node.feed();
    expect(await other.feed()).toEqual([first, second]);
    expect(first.userId).not.toBe(second.userId);
    expect(first.changes[0].entityId).not.toBe(second.changes[0].entityId);
  });

  it('pages by `after`, past the catalog, until an answer is empty', async () => {
    const device = await node.signUp();
    await device.push(moves(3));
    await openLog(deployment).append(CATALOG_STREAM, 0, records(0, 250));
    await device.push(moves(4));

    const pages = [await node.feed({ limit: 3 })];
    while (pages.at(-1)!.length > 0) {
      pages.push(await node.feed({ limit: 3, after: pages.at(-1)!.at(-1).position }));
    }
    expect(pages.map((page) => page.map(({ oplogId }) => oplogId))).toEqual([
      [1, 2, 3],
      [4, 5, 6],
      [7],
      [],
    ]);
  });

  it("refuses a bad position, another kind of log's position, and a bad limit", async () => {
    const one = '1'.padStart(19, '0');
    const foreign = logKind === 'PostgreSQL' ? `${one}-${one}` : one;
    for (const after of ['1', '-1', 'null', ' ', '\0', "1' OR 1=1", '9'.repeat(19), foreign]) {
      expect(await ask({ after })).toMatchObject({ status: 400, body: { code: 'INVALID_CURSOR' } });
    }
    for (const query of [{ limit: 0 }, { limit: 10_001 }, { after: '1'.repeat(201) }]) {
      expect(await ask(query)).toMatchObject({ status: 400, body: { code: 'VALIDATION_FAILED' } });
    }
  });

  it('refuses a position beyond the end of the log', async () => {
    await (await node.signUp()).push(moves(1));
    const [{ position }] = await node.feed();

    const answer = await ask({ after: position.replace(/\b0/g, '8') });
    expect(answer).toMatchObject({ status: 400, body: { code: 'INVALID_CURSOR' } });
  });

  it('is closed to a user', async () => {
    expect((await ask({}, (await node.signUp()).token)).status).toBe(401);
  });

  it('leaves out a damaged event and one that another program wrote, and goes on', async () => {
    const [damaged, foreign] = records(0, 2, { name: MARKER });
    await openLog(deployment).append(randomUUID(), 0, [damaged, { ...foreign, schemaVersion: 0 }]);
    await (await node.signUp()).push(moves(1));

    expect((await ask({})).status).toBe(200);
    expect(await node.feed()).toHaveLength(1);
    expect(node.logged.join()).toContain('event left out of the feed');
    expect(node.logged.join()).not.toContain(MARKER);
  });

  it("waits for a newer node rather than skip a newer release's event", async () => {
    const newer = { ...records(0)[0], schemaVersion: SCHEMA_VERSION + 1 };
    await openLog(deployment).append(randomUUID(), 0, [newer]);

    expect(await ask({})).toMatchObject({ status: 503, body: { code: 'UNAVAILABLE' } });
  });
});

describeWithKafka("the analysts' feed in Kafka", () => {
  let kafka: TestKafka;
  let sites: { deployment: Deployment; node: TestNode; topic: string }[];
  beforeAll(async () => {
    kafka = await startKafka();
    sites = [];
    for (const logKind of LOG_KINDS) {
      const deployment = await new Deployment(logKind).create();
      const node = await deployment.start('all', {
        KAFKA_BROKERS: kafka.brokers,
        KAFKA_TOPIC: logKind,
      });
      sites.push({ deployment, node, topic: logKind });
    }
  }, 120_000);
  afterAll(async () => {
    for (const { deployment } of sites) await deployment.dispose();
    await kafka.dispose();
  });

  async function expectPublished(node: Api, topic: string) {
    const feed = await node.feed();
    const published = await publishedRecords(kafka.brokers, topic, feed.length);
    expect(byUser(published)).toEqual(byUser(feed));
  }

  describe.each(LOG_KINDS)('from %s', (logKind) => {
    const site = () => sites[LOG_KINDS.indexOf(logKind)];

    it("holds the route's records, keyed by user and in each user's order", async () => {
      const { node, topic } = site();
      const devices = await Promise.all(upTo(3).map(() => node.signUp('pro')));
      await Promise.all(devices.map((device) => device.push(moves(20))));

      await expectPublished(node, topic);
      for (const { key, value, headers } of await readTopic(kafka.brokers, topic)) {
        const { userId, eventId, type } = JSON.parse(value);
        expect({ key, headers }).toEqual({ key: userId, headers: { eventId, type } });
      }
    });

    it('gets nothing from a rebuild', async () => {
      const { node, topic } = site();
      const device = await node.signUp();
      await device.push(moves(2));
      await expectPublished(node, topic);
      const logged = async () =>
        (await readTopic(kafka.brokers, topic)).filter(({ value }) => JSON.parse(value).oplogId);
      const before = (await logged()).length;

      for (const { name } of (await node.admin('GET', '/projections')).items) {
        await node.admin('POST', `/projections/${name}/rebuild`);
      }
      await node.caughtUp();
      // Anything that the rebuild had published would be ahead of this one.
      await device.push(moves(1));
      await expectPublished(node, topic);
      expect(await logged()).toHaveLength(before + 1);
    });
  });

  it('takes pushes on either log while the broker is down, and catches up', async () => {
    await kafka.stop();
    for (const { node } of sites) {
      node.logged.length = 0;
      const device = await node.signUp();
      await device.push(moves(5));
      await until(() => node.logged.some((line) => /kafka/i.test(line)), 'publishing fails');
      expect((await device.send(newFlow())).status).toBe('applied');
      expect((await device.get('/v1/flows')).items).toHaveLength(1);
      await node.ok('GET', '/health/ready');
    }

    await kafka.restart();
    for (const { node, topic } of sites) await expectPublished(node, topic);
  }, 120_000);

  // Last, since the topic then holds records that the server has erased.
  it('holds no text of a user, and replays as the server does despite repeats and an erasure', async () => {
    const { node, topic, deployment } = sites[0];
    await plantMarkers(node);
    const leaver = await node.signUp();
    await leaver.push(moves(2));
    await expectPublished(node, topic);
    await leaver.call('DELETE', '/v1/account', { json: { password: PASSWORD } });
    const messages = await until(async () => {
      const feed = await node.feed({ part: 'all' });
      const held = await readTopic(kafka.brokers, topic);
      const ids = new Set(held.map(({ headers }) => headers.eventId));
      const isErased = feed.some(({ type }) => type === 'ACCOUNT_ERASED');
      return isErased && feed.every(({ eventId }) => ids.has(eventId)) && held;
    }, 'the topic holds both parts');
    expect(JSON.stringify(messages).toLowerCase()).not.toContain(MARKER);

    const producer = testClient(kafka.brokers).producer({
      createPartitioner:
        () =>
        ({ message }) =>
          message.partition!,
    });
    await producer.connect();
    await producer.send({ topic, messages });
    await producer.disconnect();
    const folder = deployment.env.HANDZ_DATA_DIR;
    const module = join(folder, 'all.mjs');
    mkdirSync(folder, { recursive: true });
    writeFileSync(module, 'export const reduce = (all = [], record) => [...all, record];');
    const env = { KAFKA_BROKERS: kafka.brokers, KAFKA_TOPIC: topic };
    const [server, broker] = await Promise.all([
      runHandz(['replay', module, '--url', node.url, '--key', ADMIN_TOKEN], {}),
      runHandz(['replay', module, '--kafka'], env),
    ]);
    expect(server.stdout).toContain('gate_shown');
    expect(broker).toEqual(server);
  }, 120_000);
});
