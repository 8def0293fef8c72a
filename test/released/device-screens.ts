import { join } from 'node:path';
import { nodeFiles } from '../../client/src/drivers/node.js';
import { createMedia } from '../../client/src/media/index.js';
import { createNotices } from '../../client/src/notices/index.js';
import { createPractice } from '../../client/src/practice/index.js';
import { createSharedFolders } from '../../client/src/shared-folders/index.js';
import { createSharing } from '../../client/src/sharing/index.js';
import { createTelemetry } from '../../client/src/telemetry/index.js';
import type { Phone } from '../client/phone.js';

export function featuresOf({ client, directory }: Phone) {
  return {
    practice: createPractice(client),
    sharing: createSharing(client),
    folders: createSharedFolders(client),
    notices: createNotices(client),
    media: createMedia(client, { files: nodeFiles({ directory: join(directory, 'uploads') }) }),
    telemetry: createTelemetry(client),
  };
}

/** What an app would show, as plain JSON. Wording may change, so it is left out. */
export async function screensOf(phone: Phone) {
  const { client } = phone;
  const { practice, sharing, folders, notices, media } = featuresOf(phone);
  await client.ready;
  const [shared] = await client.folders.list();
  const screens = {
    account: client.account.state.getSnapshot(),
    moves: await client.moves.list(),
    flows: await client.flows.list(),
    folders: await client.folders.list(),
    settings: await client.settings.get(),
    preferences: await client.singleton('notificationPreferences').get(),
    catalog: await client.catalog.moves.list(),
    plan: await client.entitlements.get(),
    conflicts: await client.conflicts.list(),
    queue: await client.queue.get(),
    setAside: await client.setAside.get(),
    deleted: await client.recentlyDeleted.get(),
    running: await practice.running.get(),
    history: await practice.history.list(),
    stats: await practice.stats.get(),
    gameplans: await practice.gameplans.list(),
    plannedSessions: await practice.plannedSessions.list(),
    reminders: await practice.reminderState.get(),
    links: await sharing.links.list(),
    inbox: await sharing.inbox.list(),
    sent: await sharing.sent.list(),
    blocks: await sharing.blocks.list(),
    participants: await folders.participants(shared!.id).get(),
    notices: await notices.pending.get(),
    videos: await media.videos.list(),
    uploads: await media.pending.get(),
  };
  const wordless = (key, value) => (['message', 'label', 'base'].includes(key) ? undefined : value);
  return JSON.parse(JSON.stringify(screens, wordless));
}
