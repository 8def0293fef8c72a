import { contextOf } from '../../client/src/context-of.js';
import { createSharedFolders } from '../../client/src/shared-folders/index.js';
import type { SimDevice } from './sim-device.js';
import type { World } from './world.js';

/** Who shares what. Edits of shared things are the ordinary actions. */
export function shareActions({ chance, server }: World, { client, user }: SimDevice) {
  const shared = createSharedFolders(client);
  // One user's app checks nothing, so that the server's refusals are met too.
  if (user.handle === 'ben') contextOf(client).device.hooks.beforeEdit.clear();
  const role = () => (chance.odds(0.75) ? 'write' : 'read');
  const given = async () => {
    const folder = chance.pick(await client.folders.list());
    return folder ? shared.participants(folder.id).get() : [];
  };

  return {
    async invite() {
      const folder = chance.pick(await client.folders.list());
      const { handle: toHandle } = chance.pick(server.users.filter((other) => other !== user));
      if (folder) await shared.invite({ folderId: folder.id, toHandle, role: role() });
    },

    async accept() {
      const invitation = chance.pick(await shared.invitations.get());
      if (invitation) await shared.accept(invitation.id);
    },

    async setRole() {
      const share = chance.pick(await given());
      if (share) await shared.setRole(share.id, role());
    },

    async endShare() {
      const share = chance.pick([...(await given()), ...(await shared.sharedWithMe.get())]);
      if (share) await shared.remove(share.id);
    },
  };
}
