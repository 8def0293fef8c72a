import type { Media } from '../../../domain/media/media.js';
import type { ReadonlyCollection } from '../api/collection.js';
import type { Failure, SyncResult } from '../api/sync.js';
import type { Readable } from '../api/watchable.js';

export type { Media };

export type MediaTarget = Media['attachTo'];

/**
 * Where videos wait on this device. `Picked` is whatever the app's picker gives. A picker's file
 * may not outlast the app, so each is copied under an id, and the copy is read a piece at a time.
 */
export interface FileSource<Picked = string> {
  size(picked: Picked): Promise<number>;
  keep(picked: Picked, id: string): Promise<void>;
  read(id: string, offset: number, length: number): Promise<Uint8Array<ArrayBuffer>>;
  /** Does nothing if there is no such copy. */
  remove(id: string): Promise<void>;
  /** The ids of all copies. */
  list(): Promise<string[]>;
  /** In hexadecimal. Give it if the platform hashes faster than JavaScript does. */
  sha256?(id: string): Promise<string>;
}

export interface MediaOptions<Picked> {
  readonly files: FileSource<Picked>;
}

export type UploadState = 'waiting' | 'offline' | 'uploading' | 'attaching' | 'blocked';

export interface PendingUpload {
  /** The id that the video will have, and the id of its copy in the file source. */
  readonly id: string;
  readonly attachTo: MediaTarget;
  readonly name?: string;
  readonly bytes: number;
  readonly sentBytes: number;
  readonly state: UploadState;
  /** The state, in the client's language. */
  readonly label: string;
  /** Why it is blocked, or why the last try failed. */
  readonly error?: Failure;
}

export interface MediaUsage {
  readonly usedBytes: number;
  readonly capBytes: number;
  readonly pendingBytes: number;
}

export interface MediaLibrary<Picked = string> {
  /** Those that the server has. */
  readonly videos: ReadonlyCollection<Media>;
  /** Those that are still on this device, oldest first. */
  readonly pending: Readable<readonly PendingUpload[]>;
  readonly usage: Readable<MediaUsage>;
  /** Show it wherever a user adds a video. */
  privacyNotice(): string;
  /** Works offline. Resolves with the video's id once this device has its own copy. */
  attach(picked: Picked, attachTo: MediaTarget, options?: { name?: string }): Promise<string>;
  /** Cancels a pending upload, or deletes a video. Works offline, and cannot be undone. */
  remove(id: string): Promise<void>;
  /** Syncs and sends every pending upload, blocked ones too, on any network and with no backoff. */
  uploadNow(): Promise<SyncResult>;
  /** An address that any player can open. */
  playback(id: string): Promise<{ url: string; expiresAt: string }>;
}
