export const PROVIDERS = ['apple', 'google'] as const;

export type Provider = (typeof PROVIDERS)[number];

export type SignInMethod = Provider | 'password';

/** What a provider says of a person's address, which is already normalised. */
export interface ProviderAddress {
  readonly provider: Provider;
  readonly email: string | null;
  readonly emailVerified: boolean;
  readonly isPrivateEmail: boolean;
  /** Google's `hd`: the organisation whose mail Google hosts. */
  readonly hostedDomain: string | null;
}

/** The account that already has that address. */
export interface AddressHolder {
  readonly emailVerified: boolean;
  /** `confirmed` is whether the reader of the address is known to stand behind that sign-in. */
  readonly signIns: readonly { readonly provider: Provider; readonly confirmed: boolean }[];
}

/**
 * `takeOver` links, and voids every other way into the account: whoever made it never showed that
 * the address was theirs. `askOwner` links nothing until someone who is signed in asks for it.
 */
export type Linking = 'create' | 'createWithoutEmail' | 'link' | 'takeOver' | 'askOwner';

export function isRelay({ email, isPrivateEmail }: ProviderAddress): boolean {
  return email !== null && (isPrivateEmail || email.endsWith('@privaterelay.appleid.com'));
}

/** Google checks another company's mailbox once, and it may have changed hands since. */
export function provesAddress(address: ProviderAddress): boolean {
  const { provider, email, emailVerified, hostedDomain } = address;
  if (email === null || !emailVerified) return false;
  return provider === 'apple' || email.endsWith('@gmail.com') || hostedDomain !== null;
}

/** For a person whom the provider has not signed in here before. */
export function decideLinking(
  address: ProviderAddress,
  holder: AddressHolder | undefined,
): Linking {
  if (holder === undefined) return 'create';
  if (isRelay(address)) return 'createWithoutEmail';
  if (!provesAddress(address)) return 'askOwner';
  if (!holder.emailVerified) return 'takeOver';
  // The same address under another id at one provider has been given to another person.
  // And a sign-in that is not confirmed may be a stranger's, who would then share the account.
  const doubtful = holder.signIns.some((it) => it.provider === address.provider || !it.confirmed);
  return doubtful ? 'askOwner' : 'link';
}
