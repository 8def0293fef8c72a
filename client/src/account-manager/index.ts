import type { Client } from '../api/client.js';
import { oncePerClient } from '../context-of.js';
import { requireList } from '../http/answers.js';
import { readId } from '../queue/validate-save.js';
import type { Context } from '../screens/context.js';
import type { AccountManager, Devices, SignedInDevice } from './api.js';
import { dataCalls } from './data.js';
import { emailCalls } from './email.js';
import { ACCOUNT, profileControl } from './profile.js';
import { providerCalls } from './providers.js';

export type {
  AccountManager,
  Authorize,
  Devices,
  HandleAvailability,
  OwnerProof,
  Profile,
  ProfileControl,
  Provider,
  ProviderCredential,
  SignedInDevice,
} from './api.js';
export { checkPassword } from './email.js';

export const createAccountManager: (client: Client) => AccountManager = oncePerClient(
  (context) => ({
    ...emailCalls(context),
    ...providerCalls(context),
    ...dataCalls(context),
    profile: profileControl(context),
    devices: devices(context),
  }),
);

function devices({ send }: Context): Devices {
  const path = `${ACCOUNT}/devices`;
  return {
    async list() {
      const { items } = await send({ path });
      return requireList(items, { id: 'string' }) as unknown as SignedInDevice[];
    },
    async revoke(id) {
      await send({ path: `${path}/${readId(id)}`, method: 'DELETE' });
    },
    async revokeOthers() {
      await send({ path, method: 'DELETE' });
    },
  };
}
