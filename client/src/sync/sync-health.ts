import { SIGN_IN_REQUIRED } from '../account/session.js';
import { EMPTY_QUEUE, type Workspace } from '../account/workspace.js';
import type { DeviceConditions, SyncSettings } from '../api/options.js';
import type { Connectivity, Failure, SyncProgress, SyncStatus } from '../api/sync.js';
import { holdOf } from './sync-settings.js';

const PENDING_SOFT_CAP = 1_000;
const SLOW_REQUEST_MS = 5_000;
const NO_ANSWER = ['UNREACHABLE', 'TIMEOUT', 'BAD_ANSWER'];

/** What the syncs of one account have shown so far. */
export class SyncHealth {
  failures = 0;
  lastError: Failure | null = null;
  startFailure: Failure | null = null;
  lastSyncAt: number | null = null;
  nextRetryAt: number | null = null;
  progress: SyncProgress | null = null;
  private slow = false;

  answeredIn(ms: number): void {
    this.slow = ms > SLOW_REQUEST_MS;
  }

  /** One miss is a weak signal, and two in a row are none. */
  private connectivity({ network }: DeviceConditions): Connectivity {
    if (network === 'none') return 'offline';
    const code = this.lastError?.code;
    if (code === undefined) return this.slow ? 'degraded' : 'online';
    if (code === SIGN_IN_REQUIRED.code || code === 'STORAGE_FAILED') return 'online';
    return NO_ANSWER.includes(code) && this.failures > 1 ? 'offline' : 'degraded';
  }

  status(
    workspace: Workspace | undefined,
    settings: SyncSettings,
    conditions: DeviceConditions,
    syncing: boolean,
  ): SyncStatus {
    const { pending, setAside, reasons } = workspace?.counts ?? EMPTY_QUEUE;
    const { lastError, lastSyncAt, nextRetryAt, progress } = this;
    const tooFew = pending > 0 && pending < settings.minChanges;
    return {
      connectivity: this.connectivity(conditions),
      syncing,
      pendingCount: pending,
      setAsideCount: setAside,
      softCapWarning: pending > PENDING_SOFT_CAP,
      lastSyncAt,
      nextRetryAt,
      lastError,
      blockingErrors: [
        ...(this.startFailure ? [this.startFailure] : []),
        ...(workspace?.expired ? [SIGN_IN_REQUIRED] : []),
        ...(lastError?.code === 'STORAGE_FAILED' ? [lastError] : []),
        ...reasons,
      ],
      progress,
      heldBy: holdOf(settings, conditions) ?? (tooFew ? 'minChanges' : null),
    };
  }
}
