import { mkdirSync } from 'node:fs';
import { Bench } from './bench.js';
import { readOptions } from './options.js';
import type { Figure } from './report/figure.js';
import { describeRun, writeResults } from './report/results.js';
import { markdownTable } from './report/table.js';
import { ROWS } from './rows.js';

const options = readOptions(Object.keys(ROWS));
mkdirSync(options.out, { recursive: true });
const run = describeRun(options);
const figures: Figure[] = [];
const failed: string[] = [];
let bench: Bench | undefined;
let stopping = false;

for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
  process.on(signal, () => {
    stopping = true;
    void Promise.resolve(bench?.close()).finally(() => process.exit(130));
  });
}

for (const [name, row] of Object.entries(ROWS)) {
  if (stopping || !options.rows.includes(name)) continue;
  console.error(`${name}: setting up`);
  bench = new Bench(name, options);
  try {
    figures.push(...(await row(bench)));
  } catch (error) {
    failed.push(name);
    if (!stopping) console.error(`${name} failed, and gives no figure.`, error);
  }
  await bench.close();
  if (!stopping) await writeResults(options.out, { run, failed, figures });
}

if (!stopping) {
  console.log(markdownTable({ run, failed, figures }));
  console.error(`Results are in ${options.out}.`);
  process.exit(failed.length > 0 ? 1 : 0);
}
