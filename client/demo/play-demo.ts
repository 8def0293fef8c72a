import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { constants, tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Readable } from 'node:stream';
import { twoPhones } from './two-phones.js';

const DEADLINE_MS = 120_000;
/** Settings such as DATABASE_URL would put the demo's account on a real deployment. */
const SERVER_SETTING = /^(HANDZ_|EVENTSTORE_|KAFKA_|DATABASE_URL$|HOST$)/;

/** Plays the story on a server of its own, leaves nothing behind, and gives the exit code. */
export async function playDemo(serverMain: string): Promise<number> {
  const stopped = whenStopped();
  const folder = mkdtempSync(join(tmpdir(), 'handz-demo-'));
  console.log(`Starting a server in ${folder} ...`);
  const inherited = Object.entries(process.env).filter(([name]) => !SERVER_SETTING.test(name));
  const server = spawn(process.execPath, [serverMain, 'serve'], {
    env: {
      ...Object.fromEntries(inherited),
      PORT: '0',
      HANDZ_DATA_DIR: join(folder, 'server'),
      HANDZ_LOG_LEVEL: 'error',
    },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const exited = once(server, 'exit');
  const ready = addressIn(server.stdout);
  try {
    return await Promise.race([stopped, ready.then((url) => twoPhones(url, folder)).then(() => 0)]);
  } catch (error) {
    console.error(`The demo failed: ${error instanceof Error ? error.message : String(error)}`);
    return 1;
  } finally {
    server.kill('SIGTERM');
    await exited;
    rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
    console.log('\nThe server is stopped and its folder is removed.');
  }
}

function addressIn(output: Readable): Promise<string> {
  return new Promise((resolve, reject) => {
    let text = '';
    output.on('data', (chunk) => {
      text += String(chunk);
      const url = /API: +(http:\S+)\n/.exec(text)?.[1];
      if (url) resolve(url);
    });
    output.on('end', () => reject(new Error('The server did not start.')));
  });
}

function whenStopped(): Promise<number> {
  return new Promise((resolve, reject) => {
    for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
      process.on(signal, () => resolve(128 + constants.signals[signal]));
    }
    // As under `npm run demo | head`.
    process.stdout.on('error', () => resolve(1));
    setTimeout(() => reject(new Error('It took over two minutes.')), DEADLINE_MS).unref();
  });
}
