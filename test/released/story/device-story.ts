import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Phone } from '../../client/phone.js';
import { item } from '../../support/practice-ops.js';
import { video } from '../../support/videos.js';
import { featuresOf } from '../device-screens.js';
import type { ServerStory } from './server-story.js';

/** The coach's phone syncs the whole log, and then goes offline with every kind of unsent work. */
export async function playDeviceStory(phone: Phone, { coach, camp, jab, flow }: ServerStory) {
  await phone.logIn(coach.email);
  const { client } = phone;
  const { practice, sharing, folders, notices, media, telemetry } = featuresOf(phone);
  await phone.sync();
  await client.flows.save({ name: 'Refused', nodes: [{ id: 'n0', moveId: camp.entityId }] });
  await client.moves.delete((await client.moves.save({ name: 'A draft' })).id);
  await phone.sync();

  const uppercut = await client.moves.save({ name: 'Uppercut' });
  const deleted = (await client.recentlyDeleted.get()).find(({ name }) => name !== 'A draft');
  await client.moves.restore(deleted!.entityId);
  phone.offline = true;
  await client.moves.save({ id: jab.entityId, tags: ['lead', 'straight'] });
  await client.flows.save({ name: 'Inside', nodes: [{ id: 'n0', moveId: uppercut.id }] });
  await client.moves.delete((await client.moves.save({ name: 'Never sent' })).id);
  await practice.plannedSessions.delete((await practice.plannedSessions.list())[0]!.id);
  const [conflict] = await client.conflicts.list({
    where: (it) => it.resolution === 'copy' && it.status === 'open',
  });
  await client.conflicts.resolve(conflict!.id, 'keepBoth');

  await sharing.links.create(flow.entityId);
  await sharing.inbox.dismiss((await sharing.inbox.list())[0]!.id);
  await folders.setRole((await folders.participants(camp.entityId).get())[0]!.id, 'read');
  await notices.acknowledge((await notices.pending.get())[0]!.id);
  await telemetry.track('upgrade_clicked', { surface: 'other' });

  const picked = join(phone.directory, 'picked.mp4');
  writeFileSync(picked, video(128, 2));
  await media.attach(picked, { entityType: 'move', entityId: uppercut.id }, { name: 'Round 1' });

  await practice.start({ flowId: flow.entityId, items: [item({ path: ['n0'] })] });
  phone.clock.advance(20_000);
  await practice.completeSet();
  await practice.pause();
}
