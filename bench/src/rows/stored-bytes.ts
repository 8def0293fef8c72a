import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type pg from 'pg';
import type { Bench } from '../bench.js';
import type { Figure } from '../report/figure.js';
import { Emmett } from '../sides/emmett.js';
import { Floor } from '../sides/floor.js';
import { Handz } from '../sides/handz.js';
import { Pouch } from '../sides/pouch.js';
import { HANDZ, type Side } from '../sides/side.js';
import { newUser } from '../user.js';

/** With indexes, and without the write-ahead log. */
const TABLES_SIZE = 'SELECT sum(pg_total_relation_size(relid)) AS bytes FROM pg_stat_user_tables';
const LOG_SIZE = "SELECT pg_total_relation_size('handz.events')";

export async function storedBytes(bench: Bench): Promise<Figure[]> {
  const events = bench.scaled(50_000);
  const handz = await Handz.start(bench);
  const pouch = await Pouch.start(bench);
  const [emmett, floor] = [await Emmett.beside(handz), await Floor.beside(handz)];
  const scales: [Side, Record<string, () => Promise<number>>][] = [
    [
      handz,
      {
        [HANDZ]: () => handz.number(TABLES_SIZE),
        [`${HANDZ}, the log alone`]: () => handz.number(LOG_SIZE),
      },
    ],
    [pouch, { [pouch.name]: async () => folderSize(pouch.folder) }],
    [emmett, { [emmett.name]: () => tablesSize(emmett.pool) }],
    [floor, { [floor.name]: () => tablesSize(floor.pool) }],
  ];

  // Sizes do not depend on the machine's mood, so there is one round.
  const samples: Record<string, number[]> = {};
  for (const [side, sizes] of scales) {
    const user = await newUser(side);
    await side.settle();
    const weighed = [];
    for (const [name, size] of Object.entries(sizes)) {
      weighed.push({ name, size, before: await size() });
    }
    await user.create(events, 50);
    await side.settle();
    await user.checkStored();
    for (const { name, size, before } of weighed) {
      samples[name] = [((await size()) - before) / events];
    }
  }
  return [{ work: 'Stored for each event', unit: 'bytes', samples }];
}

async function tablesSize(pool: pg.Pool): Promise<number> {
  return Number((await pool.query<{ bytes: string }>(TABLES_SIZE)).rows[0]?.bytes);
}

/** LevelDB may remove a file meanwhile, as it compacts. */
function folderSize(folder: string): number {
  return readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .map((path) => statSync(join(folder, path), { throwIfNoEntry: false }))
    .reduce((sum, entry) => sum + (entry?.isFile() ? entry.size : 0), 0);
}
