import { type ChildProcess, execFile, spawn } from 'node:child_process';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import {
  type BrokerHost,
  type BrokerPorts,
  JVM_FLAGS,
  type KafkaOptions,
  brokerConfig,
  formatArguments,
} from './broker-config.js';

/** Runs the broker as a child process, with its data in a temporary folder. */
export async function javaBroker(
  classpath: string,
  ports: BrokerPorts,
  options: KafkaOptions,
): Promise<BrokerHost> {
  const folder = await mkdtemp(join(tmpdir(), 'handz-kafka-'));
  const removeFolder = () => rm(folder, { recursive: true, force: true });
  const configFile = join(folder, 'server.properties');
  const place = { bindTo: '127.0.0.1', dataFolder: join(folder, 'data') };
  const java = [...JVM_FLAGS, '-Dorg.slf4j.simpleLogger.defaultLogLevel=warn', '-cp', classpath];
  try {
    await writeFile(configFile, brokerConfig(ports, options, place));
    await promisify(execFile)('java', [...java, ...formatArguments(configFile, options)]);
  } catch (error) {
    await removeFolder();
    throw error;
  }

  let broker: ChildProcess | undefined;
  let output = '';

  async function end(signal: NodeJS.Signals): Promise<void> {
    const running = broker;
    if (running === undefined) return;
    await new Promise((resolve) => running.once('close', resolve).kill(signal));
  }

  return {
    async start() {
      output = '';
      const keep = (chunk: unknown) => (output = `${output}${chunk}`.slice(-4000));
      const child = spawn('java', [...java, 'kafka.Kafka', configFile]).on('error', keep);
      child.stdout.on('data', keep);
      child.stderr.on('data', keep);
      broker = child.once('close', () => (broker = undefined));
      killWithThisProcess(child);
    },
    stop: () => end('SIGTERM'),
    dispose: () => end('SIGKILL').then(removeFolder),
    exitOutput: async () => (broker === undefined ? output : undefined),
  };
}

/** A test run that is killed runs no hooks, but its pipes close, and the shell sees that. */
export function killWithThisProcess(child: ChildProcess): void {
  if (child.pid === undefined) return;
  const watcher = spawn('sh', ['-c', `read line; kill -9 ${child.pid}`], {
    stdio: ['pipe', 'ignore', 'ignore'],
  }).on('error', () => undefined);
  child.once('exit', () => watcher.kill('SIGKILL'));
}
