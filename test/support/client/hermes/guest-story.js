// Two phones inside the engine. Their SQLite and their network are the test's, over `callHost`.
import { callHost } from './guest-globals.js';
import { createClient, memorySecureStore } from 'handz-sync-client';
import { readOutline } from 'handz-sync-client/outline';

let seed = 1;
const randomByte = () => (seed = (seed * 48271) % 2147483647) % 256;

function phone(url, name) {
  return createClient({
    url,
    name,
    secureStore: memorySecureStore(),
    sync: { automatic: false },
    randomBytes: (count) => Uint8Array.from({ length: count }, randomByte),
    async openDatabase(options) {
      const database = await callHost('open', options);
      return {
        query: (sql, params = []) => callHost('query', database, sql, params),
        close: () => callHost('close', database),
      };
    },
    async fetch(address, { method, headers, body }) {
      const answer = await callHost('fetch', address, { method, headers, body });
      return {
        status: answer.status,
        headers: { get: (header) => answer.headers[header.toLowerCase()] ?? null },
        text: async () => answer.text,
      };
    },
  });
}

async function story({ url, email }) {
  const [a, b] = [phone(url, 'a'), phone(url, 'b')];
  await a.account.signUp({ email, password: 'jab cross hook' });
  await b.account.logIn({ email, password: 'jab cross hook' });
  const jab = await a.moves.save({ name: 'Jab 🥊' });
  const nodes = [{ id: 'n', moveId: jab.id }];
  const { id } = await a.flows.save({ name: 'Entrée', rootNodeId: 'n', nodes });
  const syncs = [await a.sync.now(), await b.sync.now()];
  await a.flows.save({ id, notes: 'from a' });
  await b.flows.save({ id, notes: 'from b' });
  syncs.push(await a.sync.now(), await b.sync.now(), await a.sync.verify());
  const outcome = {
    failedSyncs: syncs.filter(({ ok }) => !ok),
    notes: (await a.flows.list()).map(({ data }) => data.notes).sort(),
    conflicts: (await a.conflicts.list()).length,
    firstMove: (await readOutline(b, id)).items[0].startMove,
    refusal: await a.flows.save({ name: '' }).catch(({ code }) => code),
    reimported: await a.importJson(await a.exportJson()),
    debugInfo: await a.debugInfo(),
  };
  await Promise.all([a.close(), b.close()]);
  return outcome;
}

callHost('start')
  .then(story)
  .catch((error) => ({ error: `${error}\n${error.stack}` }))
  .then((outcome) => callHost('finish', outcome));
