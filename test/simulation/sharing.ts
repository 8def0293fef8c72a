import type { World } from './world.js';

/** The worker follows the log late, in batches of any size, and dies now and then. */
export function runWorker(world: World) {
  const { chance, scheduler, server } = world;
  const lag = chance.pick([10, 1_000, 10_000]);
  let waiting = false;
  const step = async () => {
    const crash = world.network.faultRate > 0 && chance.odds(0.1);
    if (crash) world.count('workerCrash');
    await server.worker.step({ maxCount: chance.pick([1, 3, 1_000]), crash });
  };
  const wake = () => {
    if (waiting) return;
    waiting = true;
    scheduler.after(chance.between(1, world.network.faultRate > 0 ? lag : 10), async () => {
      await step();
      waiting = false;
      if (!server.worker.idle) scheduler.after(server.worker.hasBacklog ? 500 : 0, wake);
    });
  };
  server.log.follow(wake);
  server.onRestore = wake;
  // Both then run at once, and meet between their reads and their appends.
  server.onPush = () => void (!server.worker.idle && chance.odds(0.3) && step());
}

/** Most runs start with a folder that is shared, so that their steps go to what happens next. */
export async function beginSharing(world: World) {
  const { chance, ledger, scheduler, server } = world;
  const [coach, ...students] = server.users;
  const send = ({ userId }, opType, entityType, entityId, payload) => {
    const ops = [{ opId: chance.uuid(), opType, entityType, entityId, payload }];
    return server.push({ userId, deviceId: userId }, { ops });
  };
  const create = async (entityType: string, fields = {}) => {
    const [id, name] = [chance.uuid(), ledger.newMark()];
    ledger.created.set(id, coach.userId);
    ledger.touch('the set-up', id);
    world.audience.allow(coach.userId, [id, name]);
    await send(coach, 'UPSERT', entityType, id, { ...fields, name });
    return id;
  };
  const folderId = await create('folder', { parentId: await create('folder') });
  await create('flow', { folderId, nodes: [{ id: 'n1', moveId: await create('move') }] });
  await create('flow', { nodes: [{ id: 'n1', moveId: await create('move') }] });
  for (const student of students.filter(() => chance.odds(0.85))) {
    const [shareId, role] = [chance.uuid(), chance.odds(0.8) ? 'write' : 'read'];
    const invitation = { action: 'invite', folderId, toHandle: student.handle, role };
    await send(coach, 'SHARE_OP', 'folderShare', shareId, invitation);
    await scheduler.run(1_000);
    await send(student, 'SHARE_OP', 'folderShare', shareId, { action: 'accept' });
  }
}
