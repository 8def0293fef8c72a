import { readFileSync } from 'node:fs';
import { makeCertificates } from '../../test/support/kafka/certificates.js';
import { StartupError } from '../startup-error.js';
import { readKafkaSettings } from './kafka-settings.js';

const ours = makeCertificates();
const theirs = makeCertificates();
afterAll(() => [ours, theirs].forEach((certificates) => certificates.remove()));

const read = (env: Record<string, string>) =>
  readKafkaSettings({ KAFKA_BROKERS: 'kafka:9092', ...env });

const sasl = {
  KAFKA_SASL_MECHANISM: 'plain',
  KAFKA_SASL_USERNAME: 'handz',
  KAFKA_SASL_PASSWORD: 'hunter2',
};
const client = { KAFKA_TLS_CERT_FILE: ours.certFile, KAFKA_TLS_KEY_FILE: ours.keyFile };

describe('readKafkaSettings', () => {
  it('leaves Kafka off without brokers, whatever else is set', () => {
    expect(readKafkaSettings({})).toBeUndefined();
    expect(readKafkaSettings({ KAFKA_BROKERS: ' ', KAFKA_TLS: 'maybe' })).toBeUndefined();
  });

  it('needs only brokers, and takes empty values as unset', () => {
    const names = ['KAFKA_TOPIC', 'KAFKA_TLS', ...Object.keys({ ...sasl, ...client })];
    const empty = Object.fromEntries(names.map((name) => [name, '']));

    expect(read({ ...empty, KAFKA_BROKERS: 'kafka-1:9092, 10.0.0.2:9093' })).toEqual({
      brokers: ['kafka-1:9092', '10.0.0.2:9093'],
      topic: 'handz.events',
    });
  });

  it("trusts Node's own roots when TLS is on with no files", () => {
    expect(read({ KAFKA_TLS: 'on' })?.tls).toEqual({});
  });

  it('turns TLS on when a file is named, and reads the files', () => {
    expect(read({ KAFKA_TLS_CA_FILE: ours.caFile, ...client })?.tls).toEqual({
      ca: readFileSync(ours.caFile, 'utf8'),
      cert: readFileSync(ours.certFile, 'utf8'),
      key: readFileSync(ours.keyFile, 'utf8'),
    });
  });

  it("takes a mechanism in Kafka's own capitals, and a password exactly as given", () => {
    const env = { ...sasl, KAFKA_SASL_MECHANISM: 'SCRAM-SHA-512', KAFKA_SASL_PASSWORD: ' a b ' };

    expect(read(env)?.sasl).toEqual({
      mechanism: 'scram-sha-512',
      username: 'handz',
      password: ' a b ',
    });
  });

  it.each([
    ['KAFKA_BROKERS', 'has no port', { KAFKA_BROKERS: 'kafka' }],
    ['KAFKA_BROKERS', 'has a port out of range', { KAFKA_BROKERS: 'kafka:65536' }],
    ['KAFKA_BROKERS', 'has an empty entry', { KAFKA_BROKERS: 'a:1,,b:2' }],
    ['KAFKA_BROKERS', 'is a URL', { KAFKA_BROKERS: 'kafka://handz:hunter2@kafka:9092' }],
    ['KAFKA_BROKERS', 'is an IPv6 address', { KAFKA_BROKERS: '[::1]:9092' }],
    ['KAFKA_TOPIC', 'has a space', { KAFKA_TOPIC: 'my events' }],
    ['KAFKA_TOPIC', 'is only dots', { KAFKA_TOPIC: '..' }],
    ['KAFKA_TLS', 'is neither on nor off', { KAFKA_TLS: 'true' }],
    ['KAFKA_TLS_CA_FILE', 'goes unused', { KAFKA_TLS: 'off', KAFKA_TLS_CA_FILE: ours.caFile }],
    ['KAFKA_TLS_CA_FILE', 'holds no certificate', { KAFKA_TLS_CA_FILE: ours.keyFile }],
    ['KAFKA_TLS_CERT_FILE', 'has no key', { KAFKA_TLS_CERT_FILE: ours.certFile }],
    ['KAFKA_TLS_KEY_FILE', 'is not a path', { ...client, KAFKA_TLS_KEY_FILE: 'KEY\nhunter2' }],
    ['KAFKA_TLS_KEY_FILE', 'holds no key', { ...client, KAFKA_TLS_KEY_FILE: ours.caFile }],
    ['KAFKA_TLS_KEY_FILE', 'holds another key', { ...client, KAFKA_TLS_KEY_FILE: theirs.keyFile }],
    ['KAFKA_SASL_MECHANISM', 'is unknown', { ...sasl, KAFKA_SASL_MECHANISM: 'hunter2' }],
    ['KAFKA_SASL_MECHANISM', 'is missing', { ...sasl, KAFKA_SASL_MECHANISM: '' }],
    ['KAFKA_SASL_USERNAME', 'is missing', { ...sasl, KAFKA_SASL_USERNAME: '' }],
    ['KAFKA_SASL_PASSWORD', 'is missing', { ...sasl, KAFKA_SASL_PASSWORD: '' }],
  ])('names %s in one line, with no secret, when it %s', (name, _, env) => {
    expect(() => read(env)).toThrow(StartupError);
    expect(() => read(env)).toThrow(new RegExp(`^${name} [^\\n]+$`));
    expect(() => read(env)).not.toThrow('hunter2');
  });
});
