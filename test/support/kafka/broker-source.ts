import { execFileSync } from 'node:child_process';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { stripVTControlCharacters } from 'node:util';
import { JVM_FLAGS } from './broker-config.js';

export const KAFKA_VERSION = '4.1.1';
export const KAFKA_IMAGE = `apache/kafka:${KAFKA_VERSION}`;

export type BrokerSource =
  { kind: 'docker' } | { kind: 'maven'; classpath: string } | { kind: 'none'; reason: string };

const ROOT = fileURLToPath(new URL('../../..', import.meta.url));
const DOWNLOAD_TIMEOUT_MS = 600_000;

const POM = `<project>
  <modelVersion>4.0.0</modelVersion>
  <groupId>handz</groupId><artifactId>test-broker</artifactId><version>1</version>
  <dependencies>
    <dependency>
      <groupId>org.apache.kafka</groupId><artifactId>kafka_2.13</artifactId>
      <version>${KAFKA_VERSION}</version>
    </dependency>
    <dependency>
      <groupId>org.slf4j</groupId><artifactId>slf4j-simple</artifactId><version>1.7.36</version>
    </dependency>
  </dependencies>
</project>`;

const PULL_IMAGE = `
  const { getContainerRuntimeClient, ImageName } = require('testcontainers');
  getContainerRuntimeClient()
    .then((client) => client.image.pull(ImageName.fromString('${KAFKA_IMAGE}')))
    .then(() => process.exit(0), (error) => { console.log(error.message); process.exit(1); });`;

let source: BrokerSource | undefined;

/**
 * Finds a broker and downloads it. This blocks, so that it can run while Jest collects tests:
 * that is when a suite has to choose to skip, and no timeout applies then.
 */
export function brokerSource(): BrokerSource {
  return (source ??= findSource());
}

function findSource(): BrokerSource {
  const noDocker = failureOf(() => run(process.execPath, ['-e', PULL_IMAGE]));
  if (noDocker === undefined) return { kind: 'docker' };

  const jars = join(ROOT, '.cache', `kafka-${KAFKA_VERSION}`);
  const noJars = failureOf(() => {
    requireJava();
    if (!fs.existsSync(jars)) downloadJars(jars);
  });
  if (noJars === undefined) return { kind: 'maven', classpath: join(jars, '*') };
  return { kind: 'none', reason: `With Docker: ${noDocker}. With Java and Maven: ${noJars}.` };
}

function requireJava(): void {
  const major = Number(/\d+/.exec(run('java', ['--version']))?.[0]);
  if (!(major >= 17)) throw new Error('Kafka needs Java 17 or later');
}

/** The folder appears whole, so an interrupted or concurrent download cannot leave half of one. */
function downloadJars(jars: string): void {
  fs.mkdirSync(join(jars, '..'), { recursive: true });
  const scratch = fs.mkdtempSync(`${jars}-download-`);
  try {
    fs.writeFileSync(join(scratch, 'pom.xml'), POM);
    const goal = 'org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy-dependencies';
    // Maven is done before an optimising compiler would pay for itself.
    fs.mkdirSync(join(scratch, '.mvn'));
    fs.writeFileSync(join(scratch, '.mvn', 'jvm.config'), JVM_FLAGS.join(' '));
    run('mvn', ['-B', '-q', goal, '-DincludeScope=runtime', '-DoutputDirectory=jars'], scratch);
    fs.renameSync(join(scratch, 'jars'), jars);
  } catch (error) {
    if (!fs.existsSync(jars)) throw error;
  } finally {
    fs.rmSync(scratch, { recursive: true, force: true });
  }
}

export function run(program: string, args: string[], cwd = ROOT): string {
  const { env } = process;
  const timeout = DOWNLOAD_TIMEOUT_MS;
  return execFileSync(program, args, { cwd, env, timeout, encoding: 'utf8', stdio: 'pipe' });
}

/** One line on why `step` failed, or undefined if it did not. */
export function failureOf(step: () => unknown): string | undefined {
  try {
    step();
    return undefined;
  } catch (error) {
    const { code, path, stdout, stderr, message } = error as Record<string, string | undefined>;
    if (code === 'ENOENT') return `${path} was not found`;
    const outputs = [stdout, stderr, message].map((text) => stripVTControlCharacters(text ?? ''));
    return outputs.join('\n').trim().split('\n')[0];
  }
}
