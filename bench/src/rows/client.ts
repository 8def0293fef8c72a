import { strictEqual } from 'node:assert';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import PouchDB from 'pouchdb-node';
import { fileSecureStore, nodeSqlite } from '../../../client/src/drivers/node.js';
import { createClient } from '../../../client/src/index.js';
import type { Bench } from '../bench.js';
import { type Flow, flowOf } from '../flows.js';
import { type Figure, faster, format, mapSamples, within } from '../report/figure.js';
import { Handz } from '../sides/handz.js';
import { Pouch } from '../sides/pouch.js';
import { HANDZ, POUCH } from '../sides/side.js';
import { median, millisecondsOf, perSecond } from '../timing.js';
import { seededUser } from '../user.js';

type Round = () => Promise<{ sync: number; save: number }>;

const EMPTY = `${HANDZ}, empty`;

export async function client(bench: Bench): Promise<Figure[]> {
  const flows = bench.scaled(10_000);
  const handz = await Handz.start(bench);
  const { sync, save } = await bench.alternate({
    [HANDZ]: await ourDevice(bench, handz, flows),
    [POUCH]: await pouchDevice(bench, await Pouch.start(bench), flows),
    [EMPTY]: await ourDevice(bench, handz, 0),
  });
  const full = Object.fromEntries(Object.entries(sync).filter(([side]) => side !== EMPTY));
  return [
    {
      work: `Client: a save with ${format(flows)} flows held`,
      unit: 'ms',
      samples: save,
      target: within(HANDZ, EMPTY, 1.2),
    },
    {
      work: `Client: a first sync of ${format(flows)} flows`,
      unit: 'flows/s',
      samples: mapSamples(full, (ms) => perSecond(flows, ms)),
      target: faster([POUCH], 2, 5),
    },
  ];
}

/** Each round is a new device. Its saves are never sent, so the account stays as it is. */
async function ourDevice(bench: Bench, handz: Handz, flows: number): Promise<Round> {
  const user = await seededUser(handz, flows);
  return async () => {
    const directory = bench.folder('device');
    const device = createClient({
      url: handz.http.url,
      openDatabase: nodeSqlite({ directory }),
      secureStore: fileSecureStore({ directory }),
      sync: { automatic: false, live: false },
    });
    try {
      await device.account.logIn(user.account.credentials);
      strictEqual((await device.flows.list()).length, 0, 'The sync began before the clock.');
      const sync = await handz.time(async () => {
        const outcome = await device.sync.now();
        if (!outcome.ok) throw outcome.error;
      }, `${flows}-flows`);
      const items = await device.flows.list();
      user.checkHeld(items.map(({ id, data }) => ({ id, flow: data as Flow })));
      const save = await medianSave(bench, (flow) => device.flows.save({ ...flow }));
      strictEqual((await device.flows.list()).length, flows + saves(bench), 'A save was lost.');
      return { sync, save };
    } finally {
      await device.close();
      rmSync(directory, { recursive: true });
    }
  };
}

async function pouchDevice(bench: Bench, pouch: Pouch, flows: number): Promise<Round> {
  const user = await seededUser(pouch, flows);
  return async () => {
    const device = new PouchDB<Flow>(join(bench.folder('device'), 'flows'));
    try {
      await device.info();
      const source = pouch.http.url + user.account.path;
      const sync = await pouch.time(() => device.replicate.from(source, { batch_size: 500 }));
      const { rows } = await device.allDocs({ include_docs: true });
      user.checkHeld(rows.map(({ id, doc }) => ({ id, flow: doc })));
      const save = await medianSave(bench, (flow) => device.post(flow));
      strictEqual((await device.info()).doc_count, flows + saves(bench), 'A save was lost.');
      return { sync, save };
    } finally {
      await device.destroy();
    }
  };
}

const saves = (bench: Bench): number => bench.scaled(200, 3);

async function medianSave(bench: Bench, save: (flow: Flow) => Promise<unknown>): Promise<number> {
  const ms: number[] = [];
  for (let serial = 0; serial < saves(bench); serial++) {
    const flow = flowOf({ serial });
    ms.push(await millisecondsOf(() => save(flow)));
  }
  return median(ms);
}
