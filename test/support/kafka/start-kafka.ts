import { freePorts } from '../free-ports.js';
import { until } from '../until.js';
import type { BrokerHost, BrokerPorts, KafkaOptions } from './broker-config.js';
import { brokerSource } from './broker-source.js';
import { javaBroker } from './java-broker.js';
import { testClient, withAdmin } from './test-client.js';

export interface TestKafka {
  /** A value for KAFKA_BROKERS, with no TLS and no login. */
  brokers: string;
  /** SASL over TLS. It answers only with the `security` option. */
  saslBrokers: string;
  /** TLS with a client certificate. It answers only with the `security` option. */
  mutualTlsBrokers: string;
  /** Shuts the broker down cleanly. Its ports and data are kept for `restart`. */
  stop(): Promise<void>;
  /** Stops the broker if it is running, starts it, and waits until it serves. */
  restart(): Promise<void>;
  /** Kills the broker and deletes its data. */
  dispose(): Promise<void>;
}

/** Starts a real broker. Topics get four partitions and are not created automatically. */
export async function startKafka(options: KafkaOptions = {}): Promise<TestKafka> {
  const [plain, sasl, mutual, controller] = await freePorts(4);
  const ports = { plain, sasl, mutual, controller };
  const host = await brokerHost(ports, options);
  const brokers = `127.0.0.1:${ports.plain}`;

  async function start(): Promise<void> {
    await host.start();
    const outcome = await until(
      async () => {
        const output = await host.exitOutput();
        return output !== undefined || (await serves(brokers)) ? { output } : undefined;
      },
      'Kafka serves',
      100_000,
    );
    if (outcome.output !== undefined) throw new Error(`Kafka did not start:\n${outcome.output}`);
  }

  try {
    await start();
  } catch (error) {
    await host.dispose();
    throw error;
  }
  return {
    brokers,
    saslBrokers: `127.0.0.1:${ports.sasl}`,
    mutualTlsBrokers: `127.0.0.1:${ports.mutual}`,
    stop: () => host.stop(),
    restart: () => host.stop().then(start),
    dispose: () => host.dispose(),
  };
}

async function brokerHost(ports: BrokerPorts, options: KafkaOptions): Promise<BrokerHost> {
  const source = brokerSource();
  switch (source.kind) {
    case 'docker':
      // Loaded late, since testcontainers is slow to load.
      return (await import('./container-broker.js')).containerBroker(ports, options);
    case 'maven':
      return javaBroker(source.classpath, ports, options);
    case 'none':
      throw new Error(`There is no Kafka broker. ${source.reason}`);
  }
}

/** kafkajs refuses metadata in which a partition has no leader, so this waits for those too. */
function serves(brokers: string): Promise<boolean> {
  return withAdmin(testClient(brokers, 0), async (admin) => {
    await admin.listTopics();
    return (await admin.describeCluster()).brokers.length > 0;
  });
}
