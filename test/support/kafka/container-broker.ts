import { GenericContainer, getContainerRuntimeClient } from 'testcontainers';
import {
  type BrokerHost,
  type BrokerPorts,
  JVM_FLAGS,
  type KafkaOptions,
  brokerConfig,
  formatArguments,
} from './broker-config.js';
import { KAFKA_IMAGE } from './broker-source.js';

const CONFIG_FILE = '/tmp/server.properties';

class LoopbackContainer extends GenericContainer {
  /** The same numbers inside and out, so that the advertised addresses survive a restart. */
  withLoopbackPorts(ports: number[]): this {
    this.withExposedPorts(...ports.map((port) => ({ container: port, host: port })));
    this.hostConfig.PortBindings = Object.fromEntries(
      ports.map((port) => [`${port}/tcp`, [{ HostIp: '127.0.0.1', HostPort: String(port) }]]),
    );
    return this;
  }
}

/** Runs the official image's jars with the same settings and commands as `javaBroker`. */
export async function containerBroker(
  ports: BrokerPorts,
  options: KafkaOptions,
): Promise<BrokerHost> {
  const java = (args: string[]) =>
    ['java', ...JVM_FLAGS, '-cp', '/opt/kafka/libs/*', ...args].map((arg) => `'${arg}'`).join(' ');
  const format = java(formatArguments(CONFIG_FILE, options));
  const content = brokerConfig(ports, options, { bindTo: '0.0.0.0', dataFolder: '/tmp/data' });

  const started = await new LoopbackContainer(KAFKA_IMAGE)
    .withLoopbackPorts(options.security ? [ports.plain, ports.sasl, ports.mutual] : [ports.plain])
    .withCopyContentToContainer([{ content, target: CONFIG_FILE, mode: 0o644 }])
    .withCommand(['sh', '-c', `${format} && exec ${java(['kafka.Kafka', CONFIG_FILE])}`])
    .start();

  // testcontainers stops a container only once, so stops and starts go to the engine.
  const container = (await getContainerRuntimeClient()).container.getById(started.getId());
  const isRunning = async () => (await container.inspect()).State.Running;

  return {
    async start() {
      if (!(await isRunning())) await container.start();
    },
    async stop() {
      if (await isRunning()) await container.stop({ t: 30 });
    },
    async dispose() {
      await container.remove({ force: true, v: true });
    },
    async exitOutput() {
      if (await isRunning()) return undefined;
      return String(await container.logs({ stdout: true, stderr: true, tail: 40 }));
    },
  };
}
