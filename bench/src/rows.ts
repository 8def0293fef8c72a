import type { Bench } from './bench.js';
import type { Figure } from './report/figure.js';
import { client } from './rows/client.js';
import { firstSync } from './rows/first-sync.js';
import { idle } from './rows/idle.js';
import { latency } from './rows/latency.js';
import { longHistory } from './rows/long-history.js';
import { memory } from './rows/memory.js';
import { pull } from './rows/pull.js';
import { pushBatch } from './rows/push-batch.js';
import { pushOne } from './rows/push-one.js';
import { rebuild } from './rows/rebuild.js';
import { storedBytes } from './rows/stored-bytes.js';
import { wireBytes } from './rows/wire-bytes.js';

export const ROWS: Record<string, (bench: Bench) => Promise<Figure[]>> = {
  'push-one': pushOne,
  'push-batch': pushBatch,
  pull,
  'first-sync': firstSync,
  latency,
  idle,
  rebuild,
  'long-history': longHistory,
  memory,
  client,
  'wire-bytes': wireBytes,
  'stored-bytes': storedBytes,
};
