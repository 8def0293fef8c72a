import { randomUUID } from 'node:crypto';
import { drainFeed, records, upTo } from '../../test/support/records.js';
import { createTestLog } from '../../test/support/test-log.js';
import { dumpFeed } from './dump-feed.js';

let testLog, log, streamId;
beforeEach(async () => {
  testLog = await createTestLog();
  log = await testLog.connect();
  streamId = randomUUID();
});
afterEach(() => testLog.dispose());

async function oplogIdsUpTo(end) {
  const ids = [];
  const cut = { log, end, checkpoints: [], showsErased: true };
  for await (const page of dumpFeed(cut, () => undefined)) ids.push(...page.map((e) => e.oplogId));
  return ids;
}

it('goes past the cut to the end of an atomic push, and no further', async () => {
  const atomic = records(0, 3).map((record) => ({ ...record, meta: '{"atomicEnd":3}' }));
  await log.append(streamId, 0, [...atomic, ...records(3)]);
  const { events } = await drainFeed(log);

  expect(await oplogIdsUpTo(events[0].position)).toEqual([1, 2, 3]);
});

it('reads on past short pages, and ends although no page is ever empty', async () => {
  await log.append(streamId, 0, records(0, 5));
  const { position: end } = await drainFeed(log);
  const readFeed = log.readFeed.bind(log);
  let head = 5;
  log.readFeed = async (after, limits) => {
    await log.append(streamId, head, records(head, 2));
    head += 2;
    return readFeed(after, { ...limits, maxCount: 2 });
  };

  expect(await oplogIdsUpTo(end)).toEqual(upTo(5));
});
