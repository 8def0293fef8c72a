import type { KeyObject } from 'node:crypto';

export interface ApnsSettings {
  readonly teamId: string;
  readonly keyId: string;
  readonly privateKey: KeyObject;
  readonly bundleId: string;
  /** Takes the place of both of Apple's hosts. */
  readonly server: { readonly host: string; readonly port: number } | undefined;
  /** In PEM form. Undefined trusts Node's own authorities. */
  readonly authority: string | undefined;
}
