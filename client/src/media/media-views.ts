import type { SyncStatus } from '../api/sync.js';
import type { UploadState } from './api.js';
import type { Pending } from './pending-uploads.js';
import { isNetworkFailure } from './uploader.js';

export function isOffline({ connectivity, heldBy, lastError }: SyncStatus): boolean {
  return connectivity === 'offline' || heldBy === 'network' || isNetworkFailure(lastError);
}

export function stateOf(pending: Pending, active: boolean, offline: boolean): UploadState {
  if (active) return 'uploading';
  if (pending.blocked) return 'blocked';
  if (offline || isNetworkFailure(pending.error)) return 'offline';
  return pending.opId === undefined ? 'waiting' : 'attaching';
}
