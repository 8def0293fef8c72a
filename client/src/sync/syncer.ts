import { HOUR_MS } from '../../../domain/time/calendar.js';
import type { Device, Workspace } from '../account/workspace.js';
import type { SyncSettings } from '../api/options.js';
import type { Failure } from '../api/sync.js';
import { hasCode } from '../client-error.js';
import { runHooks } from '../hooks.js';
import type { Send } from '../http/transport.js';
import { fetchGateFacts } from '../plan/gate-facts.js';
import { QUEUE } from '../store/local-database.js';
import { storable, storedWords, WAITING } from '../store/op-rows.js';
import { CATALOG, patchRecord, readRecord } from '../store/stream-record.js';
import type { Contact } from './contact.js';
import { PageLimit } from './page-limit.js';
import { Pusher } from './pusher.js';
import { SyncHealth } from './sync-health.js';
import type { SyncRun } from './sync-run.js';
import { syncAccount, syncCatalog } from './sync-steps.js';

const VERIFY_EVERY_MS = HOUR_MS;
export const STALE_AFTER_MS = 300_000;

export interface SyncOrder {
  readonly settings: SyncSettings;
  readonly signal: AbortSignal;
  /** The user asked for it, so no rule holds it back. */
  readonly forced: boolean;
  readonly verify: boolean;
  readonly onProgress: () => void;
}

/** Carries out the syncs of one account, or of a guest. When to sync is the engine's matter. */
export class Syncer {
  readonly health = new SyncHealth();
  /** The next sync gives the stalled ops another try, as the first of each launch does. */
  requeueIsDue = true;
  readonly pusher: Pusher | undefined;
  private readonly ownPages: PageLimit;
  private readonly catalogPages: PageLimit;
  private verifiedAt: number | null = null;
  private catalogAt: number | null = null;
  private factsAt: number | null = null;

  constructor(
    private readonly device: Device,
    private readonly sendAsGuest: Send,
    private readonly contact: Contact,
    readonly workspace?: Workspace,
  ) {
    this.pusher = workspace && new Pusher(workspace);
    this.ownPages = new PageLimit(device.clock);
    this.catalogPages = new PageLimit(device.clock);
  }

  /** Reads what the last run of the app left. Answers the time before which it meant to wait. */
  load(): Promise<number> {
    const owner = this.workspace?.userId ?? CATALOG;
    return this.device.database.read(async (sql) => {
      this.health.lastSyncAt = (await readRecord(sql, owner)).lastSyncAt ?? null;
      const [row] = await sql.query<{ at: number | null }>(
        `SELECT max(next_retry_at) AS at FROM ops WHERE user_id = ? AND ${WAITING}`,
        [owner],
      );
      return row?.at ?? 0;
    });
  }

  /** A clock that was set back makes a time old too, so that nothing waits for it. */
  isOlder(time: number | null, ms: number): boolean {
    return time === null || Math.abs(this.device.clock.now() - time) > ms;
  }

  /** With `forced` the queue itself is asked, by draining it, and not its count. */
  hasToSend({ direction, minChanges }: SyncSettings, forced = false): boolean {
    const pending = this.workspace?.counts.pending ?? 0;
    return direction !== 'receiveOnly' && (forced || pending >= minChanges);
  }

  async sync(order: SyncOrder): Promise<void> {
    const { workspace, pusher, health } = this;
    const { clock } = this.device;
    const { settings, forced } = order;
    const pull = settings.direction !== 'sendOnly';
    const catalog = this.runOf(order, undefined);
    const own = this.runOf(order, workspace);
    if (workspace !== undefined && pusher !== undefined) {
      if ((this.requeueIsDue || forced) && settings.direction !== 'receiveOnly') {
        if (workspace.counts.setAside > 0) await pusher.requeueStalled(own);
        else pusher.hasStalled = false;
        this.requeueIsDue = false;
      }
      const verified = await syncAccount(own, workspace, pusher, {
        push: () => this.hasToSend(settings, forced || health.failures > 0),
        probe: health.failures > 0,
        pull,
        verify: order.verify || this.isOlder(this.verifiedAt, VERIFY_EVERY_MS),
      });
      if (verified) this.verifiedAt = clock.now();
    }
    if (pull && (!workspace || order.verify || this.isOlder(this.catalogAt, STALE_AFTER_MS))) {
      try {
        await syncCatalog(catalog);
        this.catalogAt = clock.now();
      } catch (error) {
        // The user's own work has synced, and the catalog is tried again with the next sync.
        if (workspace === undefined || hasCode(error, 'CANCELLED')) throw error;
      }
    }
    if (pull && workspace && (order.verify || this.isOlder(this.factsAt, STALE_AFTER_MS))) {
      // Until the next sync, the gate goes by what it was told before.
      this.factsAt = await fetchGateFacts(own).then(
        () => clock.now(),
        () => null,
      );
    }
    await this.finish(order, own);
    const lastSyncAt = clock.now();
    await own.write((tx) => patchRecord(tx, own.owner, { lastSyncAt }));
    health.lastSyncAt = lastSyncAt;
  }

  async noteFailure(failure: Failure, nextRetryAt: number | null): Promise<void> {
    const { workspace } = this;
    await workspace?.write(async (tx) => {
      await tx.query(
        `UPDATE ops SET last_error_code = ?, last_error_message = ?, next_retry_at = ?
        WHERE user_id = ? AND state = 'sent'`,
        [storable(failure.code), storedWords(failure), nextRetryAt, workspace.userId],
      );
      tx.topics.add(QUEUE);
    });
  }

  /** Runs the features' own work, and sends what they have queued. */
  private async finish({ settings, forced }: SyncOrder, run: SyncRun): Promise<void> {
    const { workspace, pusher } = this;
    const before = workspace?.counts.pending ?? 0;
    const errors = await runHooks(this.device.hooks.afterSync, run, workspace);
    if (workspace && pusher && workspace.counts.pending > before) {
      await syncAccount(run, workspace, pusher, {
        push: () => this.hasToSend(settings, forced),
        probe: false,
        pull: settings.direction !== 'sendOnly',
        verify: false,
      });
    }
    if (errors.length > 0) throw errors[0];
  }

  private runOf(order: SyncOrder, workspace: Workspace | undefined): SyncRun {
    const { database, clock } = this.device;
    const send = workspace?.session.send ?? this.sendAsGuest;
    return {
      owner: workspace?.userId ?? CATALOG,
      pullPath: workspace ? '/v1/sync/pull' : '/v1/catalog/pull',
      appVersion: workspace && this.contact.appVersion,
      hear: (page) => workspace && this.contact.hear?.(page, workspace),
      pageLimit: workspace ? this.ownPages : this.catalogPages,
      settings: order.settings,
      signal: order.signal,
      send: async (request) => {
        const started = clock.now();
        const answer = await send({ ...request, signal: order.signal });
        this.health.answeredIn(clock.now() - started);
        return answer;
      },
      read: (work) => database.read(work),
      write: (work) => (workspace ?? database).write(work),
      report: (progress) => {
        this.health.progress = progress;
        order.onProgress();
      },
    };
  }
}
