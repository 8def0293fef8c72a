import type { Flow } from '../../../domain/library/flow.js';
import type { ConflictPolicy } from '../../../domain/sync/op.js';
import type { Origin } from '../../../domain/sync/recovery.js';
import type { LiveQuery, Watchable } from './watchable.js';

export type SaveStatus = 'Saved' | 'Saving...' | 'Saved locally' | 'Sync error';

/** Which version an item shows. Only the client reads it. */
export interface ItemBase {
  readonly userId: string;
  readonly epoch: number;
  readonly origin?: Origin;
  readonly afterOpId?: string;
}

/** An entity as this device sees it: the server's version, or the draft over it. */
export interface Item<T> {
  readonly id: string;
  readonly data: T;
  readonly status: SaveStatus;
  /** The newest revision received from the server, or 0. */
  readonly revision: number;
  /** Counts the saves in the draft, or 0 when there is none. */
  readonly draftRevision: number;
  readonly base: ItemBase;
}

/** The fields to set. Omitted ones keep their value, and `null` removes one. */
export type Fields<T> = { readonly [K in keyof T]?: T[K] | null };

export interface SaveOptions<T> {
  readonly onConflict?: ConflictPolicy;
  /**
   * The item that the editor last showed or got back from `save`. A remote change that arrived
   * since is then a conflict, and is not overwritten.
   */
  readonly from?: Item<T>;
}

export interface ListOptions<T> {
  readonly where?: (data: T) => boolean;
  /** By default, the order of `name`. */
  readonly compare?: (left: T, right: T) => number;
}

export interface ReadonlyCollection<T> {
  get(id: string): Promise<Item<T> | null>;
  list(options?: ListOptions<T>): Promise<readonly Item<T>[]>;
  watch(options?: ListOptions<T>): LiveQuery<readonly Item<T>[]>;
  watchOne(id: string): LiveQuery<Item<T> | null>;
}

export interface UndoState {
  readonly canUndo: boolean;
  readonly canRedo: boolean;
}

export interface SavedVersion<T> {
  readonly revision: number;
  readonly data: T | null;
  readonly recordedAt: string;
  readonly deviceId: string | null;
}

export interface Page<T> {
  readonly items: readonly T[];
  readonly next: string | null;
}

export interface Collection<T> extends ReadonlyCollection<T> {
  /** Creates an entity, or with an `id` edits it. */
  save(fields: Fields<T> & { readonly id?: string }, options?: SaveOptions<T>): Promise<Item<T>>;
  delete(id: string): Promise<void>;
  /** Needs the network only once the deletion has synced. */
  restore(id: string): Promise<Item<T>>;
  /** Null when there is no such entity. */
  watchStatus(id: string): LiveQuery<SaveStatus | null>;
  /** False when there was nothing to undo, or another device has changed it since. */
  undo(id: string): Promise<boolean>;
  redo(id: string): Promise<boolean>;
  watchUndo(id: string): Watchable<UndoState>;
  /** The server's history, newest first. Needs the network. */
  versions(id: string, cursor?: string): Promise<Page<SavedVersion<T>>>;
  /** Saves an earlier version as the newest. Needs the network. */
  revert(id: string, revision: number): Promise<Item<T>>;
}

export interface FlowCollection extends Collection<Flow> {
  /** A pinned flow and its moves stay on the device when the cache is cleared. */
  pin(id: string, pinned?: boolean): Promise<Item<Flow>>;
}

/** A type with one entity for each user. It starts from its defaults. */
export interface Singleton<T> {
  get(): Promise<Item<T>>;
  watch(): LiveQuery<Item<T>>;
  save(fields: Fields<T>, options?: SaveOptions<T>): Promise<Item<T>>;
}
