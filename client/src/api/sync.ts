import type { JsonObject } from '../../../domain/json/json-value.js';
import type { EntityRef } from '../../../domain/log/event.js';
import type { Worded } from '../../../domain/messages/message.js';
import type { ConflictPolicy, Gate } from '../../../domain/sync/op.js';
import type { DeviceConditions, SyncSettings } from './options.js';
import type { Readable, Watchable } from './watchable.js';

export type Connectivity = 'online' | 'degraded' | 'offline';

/** `client.language.error` says it in the app's language. */
export interface Failure extends Worded {
  readonly code: string;
  readonly path?: string;
  readonly gate?: Gate;
}

export interface SyncProgress {
  readonly kind: 'firstSync' | 'recovery' | 'repair';
  /** The group that a first sync is fetching. */
  readonly group: string | null;
  readonly received: number;
  readonly total: number;
}

export interface SyncStatus {
  readonly connectivity: Connectivity;
  readonly syncing: boolean;
  /** Ops that await the server's result. Those set aside are not among them. */
  readonly pendingCount: number;
  readonly setAsideCount: number;
  /** So many ops wait that the user should connect or export. */
  readonly softCapWarning: boolean;
  /** By the device's clock, in milliseconds. */
  readonly lastSyncAt: number | null;
  readonly nextRetryAt: number | null;
  /** Why the last sync failed, until one succeeds. */
  readonly lastError: Failure | null;
  /** What only the user can fix: an ended session, failed storage, and why ops are set aside. */
  readonly blockingErrors: readonly Failure[];
  readonly progress: SyncProgress | null;
  readonly heldBy: 'minChanges' | 'network' | 'battery' | null;
}

export type SyncResult = { readonly ok: true } | { readonly ok: false; readonly error: Failure };

export interface SyncControl {
  readonly status: Watchable<SyncStatus>;
  /** "Retry now": syncs at once, past any backoff or rule. It never rejects. */
  now(): Promise<SyncResult>;
  /** The same, and also compares digests with the server and repairs a mismatch. */
  verify(): Promise<SyncResult>;
  /** Stops the sync that is running. The next one goes on from there. */
  cancel(): void;
  configure(settings: Partial<SyncSettings>): void;
  setConditions(conditions: DeviceConditions): void;
  foreground(): void;
  /** Stops using the network. Resolves once every save so far is on disk. */
  background(): Promise<void>;
}

/** `queued` has never left the device, `sent` may have reached the server, and `applied` did. */
export type OpState = 'queued' | 'sent' | 'applied' | 'rejected' | 'blocked';

export interface QueuedOp extends EntityRef {
  readonly opId: string;
  readonly opType: string;
  readonly state: OpState;
  readonly payload: JsonObject | null;
  readonly createdAt: number;
  readonly attemptCount: number;
  readonly nextRetryAt: number | null;
  readonly lastError: Failure | null;
  readonly dependsOnOpId: string | null;
  readonly deviceId: string;
  readonly userId: string;
}

export interface SetAsideOp extends EntityRef {
  readonly opId: string;
  readonly opType: string;
  readonly error: Failure;
  /** The whole entity with this op and those blocked behind it. Null for a deletion. */
  readonly data: JsonObject | null;
  readonly blockedOps: number;
}

/** Saving the entity again also takes its op off this list. */
export interface SetAside extends Readable<readonly SetAsideOp[]> {
  retry(opId: string, options?: { onConflict?: ConflictPolicy }): Promise<void>;
  /** Changes the content, and queues it again. */
  edit(opId: string, fields: JsonObject): Promise<void>;
  /** JSON text that `importJson` reads. */
  export(opId: string): Promise<string>;
  discard(opId: string): Promise<void>;
}
