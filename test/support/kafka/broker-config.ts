import { readFileSync } from 'node:fs';
import type { Certificates } from './certificates.js';

export interface BrokerSecurity {
  certificates: Certificates;
  /** Letters, digits and hyphens, which need no escaping in the broker's settings. */
  username: string;
  password: string;
}

export interface KafkaOptions {
  /**
   * Adds a listener for SASL over TLS, and one that asks for a client certificate. The SASL user
   * has no rights until `allow` grants them.
   */
  security?: BrokerSecurity;
  /** Further broker settings, which win over the defaults. */
  properties?: Record<string, string | number>;
}

export interface BrokerPorts {
  plain: number;
  sasl: number;
  mutual: number;
  controller: number;
}

/** A broker with its data, however it is run. */
export interface BrokerHost {
  /** Does not wait for the broker to answer. */
  start(): Promise<void>;
  stop(): Promise<void>;
  dispose(): Promise<void>;
  /** What the broker last printed, if it is not running. */
  exitOutput(): Promise<string | undefined>;
}

/** A small heap, and a quick start rather than peak speed: few methods compiled, no class verified. */
export const JVM_FLAGS = [
  '-Xmx384m',
  '-XX:+UseSerialGC',
  '-XX:TieredStopAtLevel=1',
  '-XX:+UnlockDiagnosticVMOptions',
  '-XX:-BytecodeVerificationRemote',
  '-XX:CompileThresholdScaling=4',
];

/** The arguments to `java` that prepare an empty data folder, and leave a used one alone. */
export function formatArguments(configFile: string, { security }: KafkaOptions): string[] {
  const users = (security ? ['SCRAM-SHA-256', 'SCRAM-SHA-512'] : []).flatMap((mechanism) => [
    '--add-scram',
    `${mechanism}=[name=${security?.username},password=${security?.password}]`,
  ]);
  const format = ['format', '--ignore-formatted', '--cluster-id', 'aGFuZHotc3luYy10ZXN0cw'];
  return ['kafka.tools.StorageTool', ...format, '--config', configFile, ...users];
}

/** The `server.properties` of one KRaft node that is both broker and controller. */
export function brokerConfig(
  ports: BrokerPorts,
  { security, properties }: KafkaOptions,
  place: { bindTo: string; dataFolder: string },
): string {
  const open = security ? (['plain', 'sasl', 'mutual'] as const) : (['plain'] as const);
  const listeners = (names: readonly (keyof BrokerPorts)[], host: string) =>
    names.map((name) => `${name.toUpperCase()}://${host}:${ports[name]}`).join(',');

  return Object.entries({
    'node.id': 1,
    'process.roles': 'broker,controller',
    'controller.quorum.voters': `1@127.0.0.1:${ports.controller}`,
    'controller.listener.names': 'CONTROLLER',
    'inter.broker.listener.name': 'PLAIN',
    listeners: `${listeners(open, place.bindTo)},${listeners(['controller'], '127.0.0.1')}`,
    'advertised.listeners': listeners(open, '127.0.0.1'),
    'listener.security.protocol.map':
      'PLAIN:PLAINTEXT,SASL:SASL_SSL,MUTUAL:SSL,CONTROLLER:PLAINTEXT',
    'log.dirs': place.dataFolder,
    'log.cleaner.dedupe.buffer.size': 2 ** 21,
    'num.partitions': 4,
    'auto.create.topics.enable': 'false',
    'offsets.topic.num.partitions': 1,
    'offsets.topic.replication.factor': 1,
    'group.initial.rebalance.delay.ms': 0,
    'broker.heartbeat.interval.ms': 250,
    ...(security && securityProperties(security)),
    ...properties,
  })
    .map(([name, value]) => `${name}=${String(value).replaceAll('\n', '\\n')}\n`)
    .join('');
}

function securityProperties({ certificates, username, password }: BrokerSecurity) {
  const login = (module: string) => `org.apache.kafka.common.security.${module} required`;
  const scram = `${login('scram.ScramLoginModule')};`;
  return {
    'ssl.keystore.type': 'PEM',
    'ssl.keystore.key': readFileSync(certificates.keyFile, 'utf8'),
    'ssl.keystore.certificate.chain': readFileSync(certificates.certFile, 'utf8'),
    'ssl.truststore.type': 'PEM',
    'ssl.truststore.certificates': readFileSync(certificates.caFile, 'utf8'),
    'listener.name.mutual.ssl.client.auth': 'required',
    'authorizer.class.name': 'org.apache.kafka.metadata.authorizer.StandardAuthorizer',
    'super.users': 'User:ANONYMOUS;User:CN=handz',
    'sasl.enabled.mechanisms': 'PLAIN,SCRAM-SHA-256,SCRAM-SHA-512',
    'listener.name.sasl.plain.sasl.jaas.config': `${login('plain.PlainLoginModule')} user_${username}="${password}";`,
    'listener.name.sasl.scram-sha-256.sasl.jaas.config': scram,
    'listener.name.sasl.scram-sha-512.sasl.jaas.config': scram,
  };
}
