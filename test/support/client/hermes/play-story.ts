import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { buildSync } from 'esbuild';
import { nodeSqlite } from '../../../../client/src/drivers/node.js';
import type { SqlDriver, SqlValue } from '../../../../client/src/sql-driver.js';
import type { StartEngine } from './engines.js';

/** Plays guest-story.js in an engine, on the client that is installed in `app`. */
export async function playStory(start: StartEngine, app: string, url: string) {
  const { outputFiles } = buildSync({
    entryPoints: [join(__dirname, 'guest-story.js')],
    nodePaths: [join(app, 'node_modules')],
    bundle: true,
    write: false,
  });
  const run = randomUUID();
  const databases: SqlDriver[] = [];
  const open = nodeSqlite({ directory: join(app, run) });
  let finish!: (outcome: unknown) => void;
  let fail!: (error: Error) => void;
  const outcome = new Promise((...settle) => ([finish, fail] = settle));

  const host: Record<string, (...args: never[]) => unknown> = {
    start: () => ({ url, email: `${run}@example.com` }),
    finish,
    wait: (ms: number) => pause(ms, undefined, { ref: false }),
    open: async (options: { name: string }) => databases.push(await open(options)) - 1,
    query: (at: number, sql: string, params: SqlValue[]) => databases[at]!.query(sql, params),
    close: (at: number) => databases[at]!.close(),
    async fetch(address: string, request: RequestInit) {
      const response = await fetch(address, request);
      const headers = Object.fromEntries(response.headers);
      return { status: response.status, headers, text: await response.text() };
    },
  };

  let running = true;
  const engine = start(async (line) => {
    if (!line.startsWith('@@')) return;
    const { id, name, args } = JSON.parse(line.slice(2));
    const answer = await Promise.resolve(host[name]!(...(args as never[]))).then(
      (value) => ({ id, value }),
      (error) => ({ id, error: String(error) }),
    );
    if (running) engine.evaluate(`receive(${JSON.stringify(answer)})`);
  }, fail);
  try {
    engine.evaluate(outputFiles[0]!.text);
    return await outcome;
  } finally {
    running = false;
    engine.stop();
  }
}
