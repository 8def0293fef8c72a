import { sha256 } from '@noble/hashes/sha2.js';
import { bytesToHex } from '@noble/hashes/utils.js';
import { providerName } from '../../../domain/accounts/profile.js';
import { accountCallMessages } from '../../../domain/messages/en/account-call.js';
import { fail, hasCode } from '../client-error.js';
import type { Context } from '../screens/context.js';
import type { Authorize, OwnerProof, Provider, ProviderCalls } from './api.js';
import { ACCOUNT, askProfile } from './profile.js';

interface Proof {
  readonly idToken: string;
  readonly nonce: string;
  readonly authorizationCode?: string;
  readonly displayName?: string;
}

function known(provider: Provider): Provider {
  if (provider === 'apple' || provider === 'google') return provider;
  fail('INVALID_OPTION', accountCallMessages.unknownProvider(), 'provider');
}

/** The provider sees only the nonce's hash, so its token is of no use to anyone who intercepts it. */
async function prove(
  { device: { random } }: Context,
  provider: Provider,
  authorize: Authorize,
): Promise<Proof> {
  known(provider);
  const nonce = random.uuid() + random.uuid();
  const given = await authorize(bytesToHex(sha256(new TextEncoder().encode(nonce))));
  if (!given?.idToken) fail('INVALID_PROVIDER_TOKEN', accountCallMessages.noIdToken(), 'idToken');
  return {
    idToken: given.idToken,
    nonce,
    authorizationCode: (provider === 'apple' && given.authorizationCode) || undefined,
    displayName: providerName(given.displayName) ?? undefined,
  };
}

/** As the server takes it. With no proof, the server says what it needs. */
export async function ownerProof(context: Context, proof: OwnerProof | undefined): Promise<object> {
  if (!proof || !('provider' in proof)) return { password: proof?.password };
  const { provider, authorize } = proof;
  const { idToken, nonce, authorizationCode } = await prove(context, provider, authorize);
  return { provider, idToken, nonce, authorizationCode };
}

/** A provider's sheet stays open for as long as the user likes. */
export function requireSameUser({ accounts }: Context, userId: string): void {
  if (accounts.current?.userId !== userId) fail('CANCELLED', accountCallMessages.accountChanged());
}

export function providerCalls(context: Context): ProviderCalls {
  /** Sign-ins that failed: one to link, or one with the name that Apple will not tell again. */
  const failed = new Map<Provider, Proof & { readonly linkable: boolean }>();
  const linkPath = (provider: Provider): string => `${ACCOUNT}/providers/${known(provider)}`;
  return {
    async signInWith(provider, authorize) {
      await context.ready;
      const given = await prove(context, provider, authorize);
      const displayName = given.displayName ?? failed.get(provider)?.displayName;
      const proof = { ...given, displayName };
      failed.delete(provider);
      try {
        const answer = await context.accounts.enter(`/v1/auth/${provider}`, proof, { provider });
        return { created: answer.created === true };
      } catch (error) {
        failed.set(provider, { ...proof, linkable: hasCode(error, 'LINK_REQUIRED') });
        throw error;
      }
    },
    async link(provider, proof, authorize) {
      const [path, { userId }] = [linkPath(provider), await context.workspace()];
      const waiting = failed.get(provider)?.linkable ? failed.get(provider) : undefined;
      const given = authorize ? await prove(context, provider, authorize) : waiting;
      if (!given) fail('INVALID_OPTION', accountCallMessages.nothingToLink(), 'authorize');
      const { idToken, nonce, authorizationCode } = given;
      const body = { idToken, nonce, authorizationCode, proof: await ownerProof(context, proof) };
      requireSameUser(context, userId);
      const profile = await askProfile(context, { path, body });
      failed.delete(provider);
      return profile;
    },
    unlink: async (provider) => askProfile(context, { path: linkPath(provider), method: 'DELETE' }),
  };
}
