import type { JsonObject } from '../../../domain/json/json-value.js';
import type { Readable } from '../api/watchable.js';

export type Provider = 'apple' | 'google';

export interface ProviderCredential {
  readonly idToken: string;
  /** Apple's. With it the server can revoke Apple's token when the account is deleted. */
  readonly authorizationCode?: string | null;
  /** Apple tells it to the app alone, and only the first time. */
  readonly displayName?: string | null;
}

/** Shows the provider's own sheet. Pass it `nonce` as it is. */
export type Authorize = (nonce: string) => Promise<ProviderCredential>;

export interface Profile {
  readonly userId: string;
  readonly email: string | null;
  readonly emailVerified: boolean;
  readonly displayName: string | null;
  readonly handle: string;
  readonly initials: string;
  /** A whole address, which needs no token. */
  readonly avatarUrl: string | null;
  readonly signInMethods: readonly ('password' | Provider)[];
  readonly createdAt: string;
}

export interface HandleAvailability {
  readonly handle: string | null;
  readonly available: boolean;
  readonly reason: 'invalid' | 'taken' | null;
}

/** The profile as last fetched, so it reads offline. Null for a guest, and before the first fetch. */
export interface ProfileControl extends Readable<Profile | null> {
  /** Also what "I've verified" calls. */
  refresh(): Promise<Profile>;
  update(fields: { displayName?: string | null; handle?: string }): Promise<Profile>;
  /** Null removes the picture. */
  setAvatar(image: Uint8Array | null): Promise<Profile>;
  checkHandle(handle: string, options?: { signal?: AbortSignal }): Promise<HandleAvailability>;
}

export interface SignedInDevice {
  readonly id: string;
  readonly name: string | null;
  readonly platform: string | null;
  readonly appVersion: string | null;
  readonly timeZone: string | null;
  readonly signedInAt: string;
  readonly lastSeenAt: string;
  readonly current: boolean;
}

export interface Devices {
  list(): Promise<readonly SignedInDevice[]>;
  revoke(deviceId: string): Promise<void>;
  revokeOthers(): Promise<void>;
}

export interface EmailCalls {
  resendVerification(): Promise<void>;
  /** For an app that opens the mailed link itself. */
  verifyEmail(token: string): Promise<void>;
  forgotPassword(email: string): Promise<void>;
  /** For an app that opens the mailed link itself. It ends every session. */
  resetPassword(token: string, password: string): Promise<void>;
  changePassword(change: {
    currentPassword: string;
    newPassword: string;
    keepOtherSessions?: boolean;
  }): Promise<void>;
}

export interface ProviderCalls {
  signInWith(provider: Provider, authorize: Authorize): Promise<{ created: boolean }>;
  /** Without `authorize`, it links the sign-in that was just refused as `LINK_REQUIRED`. */
  link(provider: Provider, proof: OwnerProof, authorize?: Authorize): Promise<Profile>;
  unlink(provider: Provider): Promise<Profile>;
}

/** Shows that the account's owner is the one who asks. */
export type OwnerProof =
  { readonly password: string } | { readonly provider: Provider; readonly authorize: Authorize };

export interface DataCalls {
  /** All that the server holds of the user, after a try at sending what waits. */
  exportData(): Promise<JsonObject>;
  /** The same as a request, for a downloader that streams to a file. Use it at once. */
  exportRequest(): Promise<{ url: string; headers: Record<string, string> }>;
  /** Deletes the account on the server, and then all of it on this device, unsent work too. */
  deleteAccount(proof: OwnerProof): Promise<void>;
  /** Mails a link that gives this address to an account which has none. */
  addEmail(email: string, proof: OwnerProof): Promise<void>;
}

export interface AccountManager extends EmailCalls, ProviderCalls, DataCalls {
  readonly profile: ProfileControl;
  readonly devices: Devices;
}
