import type { KeyObject } from 'node:crypto';

export interface ProviderSettings {
  /** The audiences that a token may have. */
  readonly clientIds: readonly string[];
  readonly keysUrl: string;
}

export interface AppleSettings extends ProviderSettings {
  readonly url: string;
  /** Without it, people sign in, but no token is kept to revoke. */
  readonly key: AppleKey | undefined;
}

export interface AppleKey {
  readonly teamId: string;
  readonly keyId: string;
  readonly privateKey: KeyObject;
}

export interface SignInSettings {
  readonly apple: AppleSettings | undefined;
  readonly google: ProviderSettings | undefined;
}
