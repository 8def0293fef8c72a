import { X509Certificate, createPrivateKey } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { StartupError } from '../startup-error.js';

const MECHANISMS = ['plain', 'scram-sha-256', 'scram-sha-512'] as const;
const TLS_FILES = ['KAFKA_TLS_CA_FILE', 'KAFKA_TLS_CERT_FILE', 'KAFKA_TLS_KEY_FILE'];

/** PEM text. Without `ca`, Node's own roots are trusted. */
export interface KafkaTls {
  ca?: string;
  cert?: string;
  key?: string;
}

export interface KafkaSasl {
  mechanism: (typeof MECHANISMS)[number];
  username: string;
  password: string;
}

export interface KafkaSettings {
  /** Each is `host:port`. */
  brokers: string[];
  topic: string;
  tls?: KafkaTls;
  sasl?: KafkaSasl;
}

type Environment = Record<string, string | undefined>;

/** No refusal quotes a value, since a secret pasted into the wrong setting would reach the logs. */
export function readKafkaSettings(env: Environment): KafkaSettings | undefined {
  const brokers = setting(env, 'KAFKA_BROKERS');
  if (brokers === undefined) return undefined;
  return {
    brokers: parseBrokers(brokers),
    topic: readTopicName(env),
    tls: readTls(env),
    sasl: readSasl(env),
  };
}

function setting(env: Environment, name: string): string | undefined {
  return env[name]?.trim() || undefined;
}

function parseBrokers(list: string): string[] {
  return list.split(',').map((entry, index) => {
    const broker = entry.trim();
    // kafkajs splits an address at its first colon, which rules out IPv6 literals.
    const port = Number(/^[\w.-]+:(\d+)$/.exec(broker)?.[1]);
    if (port >= 1 && port <= 65_535) return broker;
    throw new StartupError(
      `KAFKA_BROKERS must list host:port pairs, such as kafka-1:9092,kafka-2:9092, and entry ${index + 1} is not one.`,
    );
  });
}

function readTopicName(env: Environment): string {
  const topic = setting(env, 'KAFKA_TOPIC') ?? 'handz.events';
  if (/^[\w.-]{1,249}$/.test(topic) && topic !== '.' && topic !== '..') return topic;
  throw new StartupError(
    'KAFKA_TOPIC must be a topic name: up to 249 letters, digits, dots, hyphens and underscores.',
  );
}

function readTls(env: Environment): KafkaTls | undefined {
  const file = TLS_FILES.find((name) => setting(env, name) !== undefined);
  const mode = setting(env, 'KAFKA_TLS')?.toLowerCase() ?? (file === undefined ? 'off' : 'on');
  if (mode !== 'on' && mode !== 'off') throw new StartupError('KAFKA_TLS must be on or off.');
  if (mode === 'off') {
    if (file !== undefined) throw new StartupError(`${file} is set, but KAFKA_TLS is off.`);
    return undefined;
  }

  const parseCertificate = (pem: string): unknown => new X509Certificate(pem);
  const ca = readPem(env, 'KAFKA_TLS_CA_FILE', 'a certificate', parseCertificate);
  const cert = readPem(env, 'KAFKA_TLS_CERT_FILE', 'a certificate', parseCertificate);
  const key = readPem(env, 'KAFKA_TLS_KEY_FILE', 'an unencrypted private key', createPrivateKey);
  if (cert === undefined && key === undefined) return { ca };
  if (cert === undefined || key === undefined) {
    throw new StartupError('KAFKA_TLS_CERT_FILE and KAFKA_TLS_KEY_FILE must be set together.');
  }
  if (!new X509Certificate(cert).checkPrivateKey(createPrivateKey(key))) {
    throw new StartupError('KAFKA_TLS_KEY_FILE does not hold the key of KAFKA_TLS_CERT_FILE.');
  }
  return { ca, cert, key };
}

/** Parsed now, because Node ignores a malformed CA and would only fail each handshake later. */
function readPem(
  env: Environment,
  name: string,
  expected: string,
  parse: (pem: string) => unknown,
): string | undefined {
  const path = setting(env, name);
  if (path === undefined) return undefined;
  let pem: string;
  try {
    pem = readFileSync(path, 'utf8');
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw new StartupError(`${name} names a file that cannot be read (${code}).`);
  }
  try {
    parse(pem);
  } catch {
    throw new StartupError(`${name} must name a file with ${expected} in PEM form.`);
  }
  return pem;
}

function readSasl(env: Environment): KafkaSasl | undefined {
  const named = setting(env, 'KAFKA_SASL_MECHANISM')?.toLowerCase();
  const username = setting(env, 'KAFKA_SASL_USERNAME');
  // White space may be part of a password.
  const password = env.KAFKA_SASL_PASSWORD || undefined;
  if (named === undefined && username === undefined && password === undefined) return undefined;

  const mechanism = MECHANISMS.find((known) => known === named);
  if (mechanism === undefined) {
    throw new StartupError(`KAFKA_SASL_MECHANISM must be one of ${MECHANISMS.join(', ')}.`);
  }
  if (username === undefined) throw new StartupError('KAFKA_SASL_USERNAME must be set for SASL.');
  if (password === undefined) throw new StartupError('KAFKA_SASL_PASSWORD must be set for SASL.');
  return { mechanism, username, password };
}
