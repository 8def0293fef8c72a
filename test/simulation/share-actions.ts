import { contextOf } from '../../client/src/context-of.js';
import { createSharedFolders } from '../../client/src/shared-folders/index.js';
import { createSharing } from '../../client/src/sharing/index.js';
import type { SimDevice } from './sim-device.js';
import type { World } from './world.js';

/** Who shares what. Edits of shared things are the ordinary actions. */
export function shareActions({ chance, server }: World, { client, user }: SimDevice) {
  const shared = createSharedFolders(client);
  const { links, inbox } = createSharing(client);
  const someone = () => chance.pick(server.users.filter((other) => other !== user)).handle;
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
      if (folder) await shared.invite({ folderId: folder.id, toHandle: someone(), role: role() });
    },

    async accept() {
      const invitation = chance.pick(await shared.invitations.get());
      if (invitation) await shared.accept(invitation.id);
    },

    async setRole() {
      const share = chance.pick(await given());
      if (share) await shared.setRole(share.id, role());
    },

    async sendFlow() {
      const flow = chance.pick(await client.flows.list());
      if (flow) await inbox.send(flow.id, someone());
    },

    async linkOrRevoke() {
      const [link, flow] = [
        chance.pick(await links.list()),
        chance.pick(await client.flows.list()),
      ];
      if (link && chance.odds(0.5)) await links.revoke(link.id);
      else if (flow) await links.create(flow.id);
    },

    async acceptOrDismiss() {
      const item = chance.pick(await inbox.list());
      const token = chance.pick([...server.inboxes.tokens.keys()]);
      if (item && chance.odds(0.3)) await inbox.dismiss(item.id);
      else if (token) await inbox.accept(token);
    },

    async endShare() {
      const share = chance.pick([...(await given()), ...(await shared.sharedWithMe.get())]);
      if (share) await shared.remove(share.id);
    },
  };
}
