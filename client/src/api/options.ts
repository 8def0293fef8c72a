import type { SyncGroup } from '../../../domain/sync-groups.js';
import type { Registry } from '../../../domain/sync/entity-type.js';
import type { OpenDatabase } from '../sql-driver.js';
import type { Language } from './language.js';

/** The Keychain or its like. What it holds must not travel to another device in a backup. */
export interface SecureStore {
  getItemAsync(key: string): Promise<string | null>;
  setItemAsync(key: string, value: string): Promise<void>;
  deleteItemAsync(key: string): Promise<void>;
}

export interface FetchRequest {
  readonly method: string;
  readonly headers: Record<string, string>;
  readonly body?: string | Uint8Array<ArrayBuffer>;
  readonly signal: AbortSignal;
}

export interface FetchResponse {
  readonly status: number;
  readonly headers: { get(name: string): string | null };
  text(): Promise<string>;
}

/** The part of `fetch` that every platform has. */
export type Fetch = (url: string, request: FetchRequest) => Promise<FetchResponse>;

export interface Clock {
  now(): number;
  /** Calls `run` once after `ms`. Returns a function that cancels it. */
  after(ms: number, run: () => void): () => void;
}

export type NetworkType = 'wifi' | 'ethernet' | 'cellular' | 'other' | 'none';

/** What the app knows of the device. A field that is left out holds nothing back. */
export interface DeviceConditions {
  readonly network?: NetworkType;
  /** From 0 to 1. */
  readonly battery?: number;
  readonly charging?: boolean;
}

export interface SyncSettings {
  readonly direction: 'both' | 'sendOnly' | 'receiveOnly';
  /** False leaves every sync to `sync.now()`. */
  readonly automatic: boolean;
  /** Keep a long poll open while in the foreground. */
  readonly live: boolean;
  /** Edits wait until this many ops are queued. Receiving goes on. */
  readonly minChanges: number;
  /** Sync by itself only on these networks. */
  readonly networks?: readonly NetworkType[];
  /** Sync by itself only from this charge, 0 to 1, or while charging. */
  readonly minBattery: number;
  /** The order in which a first sync fetches groups. Those left out come last. */
  readonly groupOrder: readonly SyncGroup[];
  /** How long an edit waits for more before it is sent. */
  readonly editDelayMs: number;
  /** The deadline of each request, on top of a long poll's wait. */
  readonly requestTimeoutMs: number;
  /** The most events in one page of a pull. */
  readonly pageSize: number;
}

export interface ClientOptions {
  /** The server's address, such as `https://sync.example.com`. */
  readonly url: string;
  readonly openDatabase: OpenDatabase;
  readonly secureStore: SecureStore;
  /** Names the database and the keys in the secure store. Default `handz`. */
  readonly name?: string;
  readonly encryptionKey?: string;
  /** Allows `http://` beyond loopback, where tokens travel in the clear. */
  readonly allowInsecureHttp?: boolean;
  readonly device?: {
    readonly name?: string;
    readonly platform?: string;
    readonly appVersion?: string;
    readonly timeZone?: string;
  };
  readonly sync?: Partial<SyncSettings>;
  /** For `client.language` and outlines. It is also sent to the server. */
  readonly language?: Language;
  /** The entity types, for a server that has more than the built-in ones. */
  readonly registry?: Registry;
  readonly fetch?: Fetch;
  readonly clock?: Clock;
  /** Needed where there is no `crypto.getRandomValues`. `getRandomBytes` of `expo-crypto` fits. */
  readonly randomBytes?: (count: number) => Uint8Array;
}
