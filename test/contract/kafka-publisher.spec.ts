import { execFile } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { promisify } from 'node:util';
import type { FeedMessage } from '../../infra/kafka/feed-publisher.js';
import { KafkaPublisher, type KafkaTiming } from '../../infra/kafka/kafka-publisher.js';
import { readKafkaSettings } from '../../infra/kafka/kafka-settings.js';
import type { LogFields } from '../../infra/logger.js';
import { type Certificates, makeCertificates } from '../support/kafka/certificates.js';
import { describeWithKafka } from '../support/kafka/describe-with-kafka.js';
import { readTopic } from '../support/kafka/read-topic.js';
import { silentServer } from '../support/kafka/silent-server.js';
import { type TestKafka, startKafka } from '../support/kafka/start-kafka.js';
import { allow, testClient, withAdmin } from '../support/kafka/test-client.js';
import { until } from '../support/until.js';

const BRIEF_RETRIES = { attemptMs: 10_000, retryForMs: 500 };

let topic: string;
let logged: LogFields[];
let cleanUps: (() => unknown)[];

beforeEach(() => {
  topic = `feed-${randomUUID()}`;
  logged = [];
  cleanUps = [];
});
afterEach(async () => {
  for (const cleanUp of cleanUps.reverse()) await cleanUp();
});

function publisherFor(brokers: string, env = {}, timing?: KafkaTiming): KafkaPublisher {
  const settings = readKafkaSettings({ KAFKA_BROKERS: brokers, KAFKA_TOPIC: topic, ...env })!;
  const log = (fields: LogFields, message: string) => void logged.push({ ...fields, message });
  const publisher = new KafkaPublisher(settings, { info: log, warn: log, error: log }, timing);
  cleanUps.push(() => publisher.close());
  return publisher;
}

function messages(count: number, { from = 0, users = 1, padding = '' } = {}): FeedMessage[] {
  return Array.from({ length: count }, (_, index) => ({
    key: `user-${index % users}`,
    value: `${from + index}${padding}`,
    headers: { 'event-id': `é-${from + index}` },
  }));
}

function numbersByKey(list: FeedMessage[]): Record<string, number[]> {
  const numbers: Record<string, number[]> = {};
  for (const { key, value } of list) (numbers[key] ??= []).push(parseInt(value));
  return numbers;
}

/** A retry repeats the partitions that were ready, as after a restart or on a new topic. */
function firstCopies(list: FeedMessage[]): FeedMessage[] {
  return [...new Map(list.map((message) => [message.headers['event-id'], message])).values()];
}

describe('KafkaPublisher with a broker that never answers', () => {
  it('gives up in time and hangs up', async () => {
    const { address, open } = await silentServer(cleanUps);
    const publisher = publisherFor(address, {}, { attemptMs: 200, retryForMs: 0 });

    await expect(publisher.publish(messages(1))).rejects.toMatchObject({ code: 'TIMED_OUT' });
    await until(() => open.size === 0, 'the connection is closed');
  });

  it('closes without waiting for a publish, and refuses later ones', async () => {
    const { address, open } = await silentServer(cleanUps);
    const publisher = publisherFor(address, {}, { attemptMs: 600_000, retryForMs: 600_000 });
    const outcome = publisher.publish(messages(1)).catch((error: unknown) => error);
    await until(() => open.size === 1, 'the publisher connects');

    await publisher.close();

    expect(await outcome).toMatchObject({ code: 'CLOSED' });
    await expect(publisher.publish(messages(1))).rejects.toMatchObject({ code: 'CLOSED' });
    await until(() => open.size === 0, 'the connection is closed');
  });
});

describeWithKafka('KafkaPublisher', () => {
  const login = { username: 'handz', password: randomUUID() };
  let certificates: Certificates;
  let kafka: TestKafka;

  beforeAll(async () => {
    certificates = makeCertificates();
    kafka = await startKafka({ security: { certificates, ...login } });
    await allow(kafka.brokers, login.username, 'feed-', ['WRITE', 'CREATE']);
  });
  afterAll(async () => {
    await kafka?.dispose();
    certificates?.remove();
  });

  const stored = () => readTopic(kafka.brokers, topic);

  function createTopicWith(name: string, value: string) {
    const topics = [{ topic, numPartitions: 1, configEntries: [{ name, value }] }];
    return withAdmin(testClient(kafka.brokers), (admin) =>
      admin.createTopics({ topics, waitForLeaders: false }),
    );
  }

  function saslPublisher(mechanism: string, env = {}) {
    return publisherFor(kafka.saslBrokers, {
      KAFKA_TLS_CA_FILE: certificates.caFile,
      KAFKA_SASL_MECHANISM: mechanism,
      KAFKA_SASL_USERNAME: login.username,
      KAFKA_SASL_PASSWORD: login.password,
      ...env,
    });
  }

  it('creates the topic and stores the key, value and headers', async () => {
    const sent = messages(1, { padding: ' 🤸' });
    await publisherFor(kafka.brokers).publish(sent);

    expect(await stored()).toEqual([{ ...sent[0], partition: expect.any(Number) }]);
    expect(logged).toContainEqual({ topic, message: 'Created the Kafka topic' });
  });

  it("keeps each key's order, even when publishes overlap", async () => {
    const publisher = publisherFor(kafka.brokers);
    const parts = [messages(2500, { users: 20 }), messages(20, { from: 2500, users: 20 })];
    await Promise.all(parts.map((part) => publisher.publish(part)));

    const found = await stored();
    expect(numbersByKey(firstCopies(found))).toEqual(numbersByKey(parts.flat()));
    expect(new Set(found.map(({ partition }) => partition)).size).toBe(4);
    expect(new Set(found.map(({ key, partition }) => `${key}/${partition}`)).size).toBe(20);
  });

  it("splits 6 MB for one key so that no batch meets the broker's default limit", async () => {
    const sent = messages(1000, { padding: '€'.repeat(2000) });
    await publisherFor(kafka.brokers).publish(sent);

    expect(numbersByKey(await stored())).toEqual(numbersByKey(sent));
    expect(JSON.stringify(logged)).not.toContain('larger than');
  });

  it('makes its batches smaller for a topic with a lower limit', async () => {
    await createTopicWith('max.message.bytes', '20000');
    const sent = messages(300, { padding: 'x'.repeat(1000) });
    await publisherFor(kafka.brokers).publish(sent);

    expect(numbersByKey(await stored())).toEqual(numbersByKey(sent));
  });

  it('stops at a message that can never fit, and logs none of it', async () => {
    const huge = messages(1, { from: 1, padding: 'private'.repeat(200_000) });
    const sent = [...messages(1), ...huge, ...messages(1, { from: 2 })];

    const publishing = publisherFor(kafka.brokers).publish(sent);

    await expect(publishing).rejects.toMatchObject({ code: 'MESSAGE_TOO_LARGE' });
    expect(numbersByKey(await stored())).toEqual({ 'user-0': [0] });
    expect(JSON.stringify(logged)).not.toContain('private');
  });

  it('asks for the acknowledgement of all in-sync replicas', async () => {
    // One node cannot show a lagging replica, so this reads what each request asks for.
    const broker = jest.requireActual('kafkajs/src/broker');
    const produce = jest.spyOn(broker.prototype, 'produce');
    cleanUps.push(() => produce.mockRestore());

    await publisherFor(kafka.brokers).publish(messages(1));

    expect(produce).toHaveBeenLastCalledWith(expect.objectContaining({ acks: -1 }));
  });

  it('tries the next address when the first hangs up', async () => {
    const { address, server } = await silentServer(cleanUps);
    server.on('connection', (socket) => socket.destroy());

    await publisherFor(`${address},${kafka.brokers}`).publish(messages(1));

    expect(await stored()).toHaveLength(1);
  });

  it('sleeps while idle, prints no warning, and lets the process exit once closed', async () => {
    const script = ['./test/support/typescript-hooks.js', 'test/support/kafka/lone-publisher.ts'];
    const args = ['--import', ...script, kafka.brokers, topic];

    const { stdout, stderr } = await promisify(execFile)(process.execPath, args, {
      timeout: 30_000,
    });

    const { wakeUps, timers } = JSON.parse(stdout);
    expect(wakeUps).toBeLessThan(10);
    expect(timers).toBe(0);
    expect(stderr).not.toContain('TimeoutNegativeWarning');
  });

  describe.each(['plain', 'scram-sha-256', 'scram-sha-512'])('with %s over TLS', (mechanism) => {
    it('publishes with the right password', async () => {
      await saslPublisher(mechanism).publish(messages(1));

      expect(await stored()).toHaveLength(1);
    });

    it('is refused with a wrong password, and does not log it', async () => {
      const publisher = saslPublisher(mechanism, { KAFKA_SASL_PASSWORD: 'open-sesame' });

      await expect(publisher.publish(messages(1))).rejects.toMatchObject({
        code: 'SASL_AUTHENTICATION_FAILED',
      });
      expect(JSON.stringify(logged)).toMatch(/authentication failed/i);
      expect(JSON.stringify(logged)).not.toContain('open-sesame');
    });
  });

  it('refuses a broker whose CA it does not trust', async () => {
    const publisher = publisherFor(kafka.saslBrokers, { KAFKA_TLS: 'on' }, BRIEF_RETRIES);

    await expect(publisher.publish(messages(1))).rejects.toMatchObject({
      code: 'UNABLE_TO_VERIFY_LEAF_SIGNATURE',
    });
  });

  it('shows a client certificate to a broker that requires one', async () => {
    const ca = { KAFKA_TLS_CA_FILE: certificates.caFile };
    const own = {
      KAFKA_TLS_CERT_FILE: certificates.certFile,
      KAFKA_TLS_KEY_FILE: certificates.keyFile,
    };

    const anonymous = publisherFor(kafka.mutualTlsBrokers, ca, BRIEF_RETRIES);
    await expect(anonymous.publish(messages(1))).rejects.toThrow();
    await publisherFor(kafka.mutualTlsBrokers, { ...ca, ...own }).publish(messages(1));

    expect(await stored()).toHaveLength(1);
  });

  it('needs only the right to write once someone else has made the topic', async () => {
    topic = 'managed';
    await allow(kafka.brokers, login.username, topic, ['WRITE']);
    const publisher = saslPublisher('plain');

    await expect(publisher.publish(messages(1))).rejects.toMatchObject({
      code: 'TOPIC_AUTHORIZATION_FAILED',
    });
    await createTopicWith('retention.ms', '-1');
    await publisher.publish(messages(1));

    expect(await stored()).toHaveLength(1);
  });

  it('throws while the broker is down, logs that once, and carries on when it is back', async () => {
    const publisher = publisherFor(kafka.brokers);
    const [before, after] = [messages(10, { users: 5 }), messages(10, { from: 10, users: 5 })];
    await publisher.publish(before);

    await kafka.stop();
    await expect(publisher.publish(after)).rejects.toMatchObject({ name: 'KafkaError' });
    const problems = logged.flatMap(({ problem }) => problem ?? []);
    await kafka.restart();
    await publisher.publish(after);

    expect(problems).toContainEqual(expect.stringMatching(/connect/i));
    expect(problems).toEqual([...new Set(problems)]);
    expect(numbersByKey(firstCopies(await stored()))).toEqual(numbersByKey([...before, ...after]));
  });
});
