import { strictEqual } from 'node:assert';
import { createReadStream, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { createGunzip } from 'node:zlib';
import type { Bench } from '../bench.js';
import { NAME_PREFIX } from '../flows.js';
import { type Figure, format, mapSamples, within } from '../report/figure.js';
import { Handz } from '../sides/handz.js';
import { seededUser } from '../user.js';

type Peaks = Record<'rebuild' | 'export' | 'backup', number>;

export async function memory(bench: Bench): Promise<Figure[]> {
  const few = bench.scaled(10_000);
  const [large, small] = [`${format(10 * few)} events`, `${format(few)} events`];
  const peaks = await bench.alternate(
    { [large]: await deployment(bench, 10 * few), [small]: await deployment(bench, few) },
    { warmUp: false },
  );
  return Object.entries(peaks).map(([job, bytes]) => ({
    work: `Peak memory: ${job}`,
    unit: 'MB',
    samples: mapSamples(bytes, (peak) => peak / 1e6),
    target: within(large, small, 1.3, 1.1),
  }));
}

/** One user has every event, so that the export grows with the rest. */
async function deployment(bench: Bench, flows: number): Promise<() => Promise<Peaks>> {
  const handz = await Handz.start(bench);
  const { account } = await seededUser(handz, flows);
  const peakOf = async (label: string, work: () => Promise<void>): Promise<number> => {
    await handz.restart();
    await handz.time(work, label);
    return handz.server.ask({ kind: 'peakBytes' });
  };
  const rebuild = async (): Promise<void> => {
    await handz.rebuild('state');
    await handz.checkProjected('state_entities', flows);
  };
  const download = async (): Promise<void> => {
    const { body } = await handz.http.open('/v1/account/export', { token: await account.token() });
    // Once as an entity, and once in its event.
    strictEqual(await countFlows(body), 2 * flows, 'The export is not whole.');
  };
  const backUp = async (): Promise<number> => {
    const folder = bench.folder('backup');
    const [archive, peak] = [join(folder, 'backup.jsonl.gz'), join(folder, 'peak')];
    await handz.command(['backup', archive], { BENCH_PEAK_FILE: peak }).succeeded();
    const held = await countFlows(createReadStream(archive).pipe(createGunzip()));
    strictEqual(held, flows, 'The backup is not whole.');
    rmSync(archive);
    return Number(readFileSync(peak, 'utf8'));
  };
  return async () => ({
    rebuild: await peakOf('rebuild', rebuild),
    export: await peakOf('export', download),
    backup: await backUp(),
  });
}

/** By their names, since the whole text can be too long for one string. */
async function countFlows(chunks: AsyncIterable<Buffer>): Promise<number> {
  let [count, carried] = [0, ''];
  for await (const chunk of chunks) {
    const text = carried + chunk.toString('latin1');
    count += text.split(NAME_PREFIX).length - 1;
    carried = text.slice(1 - NAME_PREFIX.length);
  }
  return count;
}
