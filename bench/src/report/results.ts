import { readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism, cpus, loadavg, totalmem, type } from 'node:os';
import { join } from 'node:path';
import { besideBundle } from '../child.js';
import type { Options } from '../options.js';
import { drawChart } from './chart.js';
import { type Figure, judge } from './figure.js';
import { markdownTable } from './table.js';

export interface Run {
  readonly startedAt: string;
  readonly options: Omit<Options, 'out'>;
  readonly hardware: string;
  readonly loadAverage: number;
  readonly node: string;
  readonly packages: Record<string, string>;
}

export interface Results {
  readonly run: Run;
  readonly failed: readonly string[];
  readonly figures: readonly Figure[];
}

export function describeRun({ rows, rounds, scale, users, profile }: Options): Run {
  const manifest = readFileSync(besideBundle('../package.json'), 'utf8');
  const memory = `${Math.round(totalmem() / 2 ** 30)} GiB`;
  return {
    startedAt: new Date().toISOString(),
    options: { rows, rounds, scale, users, profile },
    hardware: `${availableParallelism()} cores of ${cpus()[0]?.model}, ${memory}, ${type()}`,
    loadAverage: loadavg()[0] ?? 0,
    node: process.versions.node,
    packages: (JSON.parse(manifest) as { dependencies: Record<string, string> }).dependencies,
  };
}

export async function writeResults(folder: string, results: Results): Promise<void> {
  const figures = results.figures.map((figure) => ({ ...figure, verdict: judge(figure) }));
  const json = JSON.stringify({ ...results, figures }, null, 2);
  writeFileSync(join(folder, 'results.json'), `${json}\n`);
  writeFileSync(join(folder, 'results.md'), `${markdownTable(results)}\n`);
  writeFileSync(join(folder, 'chart.svg'), await drawChart(results.figures));
}
