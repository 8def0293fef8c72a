import type { JsonObject } from '../../../domain/json/json-value.js';
import type { Flow } from '../../../domain/library/flow.js';
import type { Move } from '../../../domain/library/move.js';
import type { EntityRef } from '../../../domain/log/event.js';
import type { Choice, Conflict } from '../../../domain/sync/conflict-type.js';
import type { ConflictVersions, FieldDiff } from '../../../domain/sync/conflict-versions.js';
import type {
  Collection,
  FlowCollection,
  Page,
  ReadonlyCollection,
  Singleton,
} from './collection.js';
import type { Entitlements } from './entitlements.js';
import type { LanguageControl } from './language.js';
import type { QueuedOp, SetAside, SyncControl } from './sync.js';
import type { Readable, Watchable } from './watchable.js';

export interface Folder {
  readonly name: string;
  readonly parentId?: string;
  readonly conflictOf?: string;
  readonly [field: string]: unknown;
}

export interface Settings {
  readonly builderMode: 'canvas' | 'outline';
  readonly audioCues: boolean;
  readonly audioCountdown: boolean;
  readonly haptics: boolean;
  readonly locale?: string;
  readonly timeZone?: string;
  readonly [field: string]: unknown;
}

export interface Credentials {
  readonly email: string;
  readonly password: string;
}

/** An `expired` session still reads and saves. It syncs again after `logIn`. */
export type AccountState =
  | { readonly kind: 'loading' | 'guest' }
  | {
      readonly kind: 'signedIn' | 'expired';
      readonly userId: string;
      /** Null when a provider gave none. */
      readonly email: string | null;
      /** How this session began, unless by a password. */
      readonly provider?: 'apple' | 'google';
      /** It has expired because the account was deleted. */
      readonly deleted?: true;
    };

/** What another account has left on this device. */
export interface SealedWork {
  readonly userId: string;
  readonly email: string | null;
  readonly unsentOps: number;
  readonly entities: number;
  /** The signed-in account has the same email, so the server no longer has this one. */
  readonly adoptable: boolean;
}

export interface Account {
  readonly state: Watchable<AccountState>;
  signUp(credentials: Credentials): Promise<void>;
  logIn(credentials: Credentials): Promise<void>;
  /** Tries a last sync, then clears the cache unless `keepData`. Unsent work stays sealed. */
  logOut(options?: { keepData?: boolean; discardUnsent?: boolean }): Promise<{ unsentOps: number }>;
  sealed(): Promise<readonly SealedWork[]>;
  discardSealed(userId: string): Promise<void>;
  /** Moves an adoptable account's work into the signed-in one. */
  adopt(userId: string): Promise<void>;
}

export interface ConflictDetails {
  readonly versions: ConflictVersions;
  readonly diff: readonly FieldDiff[];
}

export interface Conflicts extends ReadonlyCollection<Conflict> {
  resolve(id: string, choice?: Choice): Promise<void>;
  /** From the server, or offline from the original and its copy, with no ancestor. */
  details(id: string): Promise<ConflictDetails>;
}

export interface DeletedItem extends EntityRef {
  readonly name: string | null;
  readonly deletedAt: string;
  /** The deletion has not synced yet. */
  readonly pending: boolean;
}

export interface RecentlyDeleted extends Readable<readonly DeletedItem[]> {
  /** The server's list, which also names what this device never held. Needs the network. */
  fetch(cursor?: string): Promise<Page<DeletedItem>>;
}

/** Unsent work that was found after the app ended without `background` or `close`. */
export interface RecoveredDrafts extends Readable<readonly EntityRef[]> {
  dismiss(): Promise<void>;
}

export interface StorageUse {
  readonly cacheBytes: number;
  readonly catalogBytes: number;
  readonly queueBytes: number;
  /** The part of the cache that clearing keeps. */
  readonly pinnedBytes: number;
  readonly pinned: readonly EntityRef[];
}

export interface Storage extends Readable<StorageUse> {
  /** Keeps unsent work and what is pinned. The next sync fetches the rest again. */
  clearCache(): Promise<void>;
}

export interface ImportResult {
  readonly created: number;
  /** Kept beside an entity that has the same id and other content. */
  readonly copied: number;
  readonly updated: number;
  readonly unchanged: number;
}

export interface Client {
  /** The database is open and the session is loaded. Every method waits for it by itself. */
  readonly ready: Promise<void>;
  readonly account: Account;
  readonly sync: SyncControl;
  readonly language: LanguageControl;
  readonly moves: Collection<Move>;
  readonly flows: FlowCollection;
  readonly folders: Collection<Folder>;
  readonly settings: Singleton<Settings>;
  /** The collection of any registered type. */
  collection<T = JsonObject>(entityType: string): Collection<T>;
  singleton<T = JsonObject>(entityType: string): Singleton<T>;
  readonly catalog: {
    readonly moves: ReadonlyCollection<Move>;
    readonly flows: ReadonlyCollection<Flow>;
  };
  readonly entitlements: Entitlements;
  readonly conflicts: Conflicts;
  readonly queue: Readable<readonly QueuedOp[]>;
  readonly setAside: SetAside;
  readonly recentlyDeleted: RecentlyDeleted;
  readonly recoveredDrafts: RecoveredDrafts;
  readonly storage: Storage;
  exportJson(options?: { unsentOnly?: boolean }): Promise<string>;
  importJson(text: string): Promise<ImportResult>;
  /** For support. It holds counts and codes: no content, email or token. */
  debugInfo(): Promise<string>;
  close(): Promise<void>;
}
