import type { Workspace } from '../account/workspace.js';
import type { Context } from '../screens/context.js';
import type { DataCalls, OwnerProof } from './api.js';
import { ACCOUNT } from './profile.js';
import { ownerProof, requireSameUser } from './providers.js';

const EXPORT = `${ACCOUNT}/export`;
const EXPORT_WAIT_MS = 600_000;

export function dataCalls(context: Context): DataCalls {
  const synced = async (): Promise<Workspace> => {
    const { userId } = await context.workspace();
    await context.engine.now();
    requireSameUser(context, userId);
    return context.workspace();
  };
  const proved = async (proof: OwnerProof): Promise<[Workspace, object]> => {
    const { userId } = await context.workspace();
    const body = await ownerProof(context, proof);
    requireSameUser(context, userId);
    return [await context.workspace(), body];
  };
  return {
    exportData: async () => (await synced()).session.send({ path: EXPORT, waitMs: EXPORT_WAIT_MS }),
    async exportRequest() {
      const { session } = await synced();
      const headers = { authorization: `Bearer ${await session.freshToken()}` };
      return { url: context.options.url + EXPORT, headers };
    },
    async deleteAccount(proof) {
      const [{ userId, session }, body] = await proved(proof);
      await session.send({ path: ACCOUNT, method: 'DELETE', body }).catch((error: unknown) => {
        // The answer to an earlier try may have been lost.
        if (!session.deleted) throw error;
      });
      await context.accounts.wipe(userId);
    },
    async addEmail(email, proof) {
      const [{ session }, body] = await proved(proof);
      await session.send({ path: '/v1/auth/add-email', body: { ...body, email } });
    },
  };
}
