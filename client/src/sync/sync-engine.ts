import type { Device, Workspace } from '../account/workspace.js';
import type { DeviceConditions, SyncSettings } from '../api/options.js';
import type { Failure, SyncResult, SyncStatus } from '../api/sync.js';
import { ClientError, failureOf, hasCode } from '../client-error.js';
import { cancelled, type Send } from '../http/transport.js';
import { QUEUE } from '../store/local-database.js';
import { Turns } from '../turns.js';
import { WatchedValue } from '../watched-value.js';
import { backoffMs } from './backoff.js';
import type { Contact } from './contact.js';
import { LivePoll } from './live-poll.js';
import { changeSettings, holdOf } from './sync-settings.js';
import { STALE_AFTER_MS, Syncer } from './syncer.js';

/** A stored retry time is by a clock that may have been changed, so a launch waits no longer. */
const MAX_LAUNCH_WAIT_MS = 60_000;

const REQUEUE_AFTER_MS = 300_000;

interface Asked {
  forced: boolean;
  verify: boolean;
}

/** Decides when to sync, one sync at a time. Whatever changes, `advance` finds what to do next. */
export class SyncEngine {
  readonly status: WatchedValue<SyncStatus>;
  readonly contact: Contact = {};
  closed = false;
  private syncer: Syncer;
  private conditions: DeviceConditions = {};
  private readonly turns = new Turns();
  private readonly live = new LivePoll(() => this.owe(), this.contact);
  private running: AbortController | undefined;
  private next: { asked: Asked; result: Promise<SyncResult> } | undefined;
  private retry: { cancel: () => void; ordered: boolean } | undefined;
  private cancelEditDelay: (() => void) | undefined;
  /** Something calls for a sync, even with nothing to send. */
  private owed = false;
  /** The user cancelled, so nothing starts until the next cause, or until the data is stale. */
  private resting = true;
  private cancelRest: (() => void) | undefined;
  private cancelRequeue: (() => void) | undefined;
  private pauses = 0;
  private inBackground = false;

  constructor(
    private readonly device: Device,
    private readonly send: Send,
    public settings: SyncSettings,
  ) {
    this.syncer = new Syncer(device, send, this.contact);
    this.status = new WatchedValue(this.currentStatus());
    device.database.listen((topics) => topics.has(QUEUE) && this.publish());
  }

  /** Call it while `pausing`. */
  async attach(workspace: Workspace | undefined): Promise<void> {
    const syncer = new Syncer(this.device, this.send, this.contact, workspace);
    const wait = (await syncer.load()) - this.device.clock.now();
    this.clearRetry();
    this.syncer = syncer;
    if (wait > 0) this.retryIn(Math.min(wait, MAX_LAUNCH_WAIT_MS), false);
    this.owe();
  }

  /** Runs work that must not meet a sync. One that is running is cancelled, and resumed after. */
  async pausing<T>(work: () => Promise<T>): Promise<T> {
    this.pauses++;
    this.live.stop();
    this.running?.abort();
    try {
      return await this.turns.take(work);
    } finally {
      this.pauses--;
      this.owe();
    }
  }

  now(verify = false): Promise<SyncResult> {
    return this.ask({ forced: true, verify });
  }

  edited(): void {
    if (this.closed) return;
    // Later edits do not push the time back, so that steady typing still syncs.
    this.cancelEditDelay ??= this.device.clock.after(this.settings.editDelayMs, () => {
      this.cancelEditDelay = undefined;
      this.resting = false;
      this.advance();
    });
  }

  cancel(): void {
    if (this.running === undefined || this.closed) return;
    this.resting = true;
    this.cancelRest?.();
    this.cancelRest = this.device.clock.after(STALE_AFTER_MS, () => this.owe());
    this.running.abort();
  }

  configure(changes: Partial<SyncSettings>): void {
    const { direction } = this.settings;
    this.settings = changeSettings(this.settings, changes);
    if (this.settings.direction === direction) this.advance();
    else this.owe();
  }

  setConditions(conditions: DeviceConditions): void {
    const { network } = this.conditions;
    this.conditions = { ...this.conditions, ...conditions };
    if (this.conditions.network === network) return this.advance();
    // What failed on one network says nothing of the next, and a long poll does not survive.
    if (!this.retry?.ordered) this.clearRetry();
    this.owe();
  }

  foreground(): void {
    const { syncer } = this;
    this.inBackground = this.resting = false;
    if (!this.retry?.ordered) this.clearRetry();
    this.owed ||= syncer.isOlder(syncer.health.lastSyncAt, STALE_AFTER_MS);
    this.advance();
  }

  background(): void {
    this.inBackground = true;
    this.running?.abort();
    this.advance();
  }

  /** The client could not start, so it never syncs. */
  halt(failure: Failure): void {
    this.closed = true;
    this.syncer.health.startFailure = failure;
    this.publish();
  }

  async close(): Promise<void> {
    this.closed = true;
    this.cancelEditDelay?.();
    this.cancelRest?.();
    this.cancelRequeue?.();
    await this.pausing(() => Promise.resolve(this.clearRetry()));
  }

  /** Asks for a sync, as soon as the settings and any backoff allow. */
  owe(): void {
    this.owed = true;
    this.resting = false;
    this.advance();
  }

  private get free(): boolean {
    const stopped = this.closed || this.inBackground || this.resting || this.pauses > 0;
    const held = holdOf(this.settings, this.conditions) !== null || !this.settings.automatic;
    return !stopped && !held && this.retry === undefined && !this.syncer.workspace?.expired;
  }

  private advance(): void {
    const { syncer, settings } = this;
    if (!this.free || this.running !== undefined || this.next !== undefined) this.live.stop();
    else if (this.owed || (this.cancelEditDelay === undefined && syncer.hasToSend(settings))) {
      void this.ask({ forced: false, verify: false });
    } else if (syncer.workspace && settings.live && settings.direction !== 'sendOnly') {
      this.live.start(syncer.workspace);
    } else this.live.stop();
    this.publish();
  }

  /** All who ask while a sync runs share the one that follows it. */
  private ask(asked: Asked): Promise<SyncResult> {
    this.next ??= { asked, result: this.turns.take(() => this.run(asked)) };
    this.next.asked.forced ||= asked.forced;
    this.next.asked.verify ||= asked.verify;
    return this.next.result;
  }

  private async run({ forced, verify }: Asked): Promise<SyncResult> {
    this.next = undefined;
    if (this.closed || !(forced || this.free)) return { ok: false, error: failureOf(cancelled()) };
    const { syncer, settings } = this;
    const { health } = syncer;
    const { signal } = (this.running = new AbortController());
    this.owed = this.resting = false;
    this.clearRetry();
    this.advance();
    try {
      await syncer.sync({ settings, signal, forced, verify, onProgress: () => this.publish() });
      health.failures = 0;
      health.lastError = null;
      return { ok: true };
    } catch (error) {
      this.owed = true;
      if (!hasCode(error, 'CANCELLED')) await this.failed(error);
      return { ok: false, error: failureOf(error) };
    } finally {
      this.running = undefined;
      health.progress = null;
      if (syncer.pusher?.hasStalled && !syncer.requeueIsDue) this.requeueLater();
      this.advance();
    }
  }

  private async failed(error: unknown): Promise<void> {
    const { health, workspace } = this.syncer;
    const retryAfterMs = error instanceof ClientError ? error.retryAfterMs : undefined;
    health.lastError = failureOf(error);
    const delay = backoffMs(++health.failures, this.device.random, retryAfterMs);
    if (this.settings.automatic && !workspace?.expired && !this.closed) {
      this.retryIn(delay, retryAfterMs !== undefined);
    }
    // The timer is what brings the retry, so a database that is failing too does not stop it.
    await this.syncer.noteFailure(health.lastError, health.nextRetryAt).catch(() => undefined);
  }

  /** With the stalled ops set aside the queue may be empty, so nothing else would bring a sync. */
  private requeueLater(): void {
    if (this.closed) return;
    this.cancelRequeue ??= this.device.clock.after(REQUEUE_AFTER_MS, () => {
      this.cancelRequeue = undefined;
      this.syncer.requeueIsDue = true;
      this.owe();
    });
  }

  /** `ordered` is a wait that the server asked for. Only the user's "Retry now" cuts it short. */
  private retryIn(ms: number, ordered: boolean): void {
    const { clock } = this.device;
    const cancel = clock.after(ms, () => {
      this.clearRetry();
      this.owe();
    });
    this.retry = { cancel, ordered };
    this.syncer.health.nextRetryAt = Math.floor(clock.now() + ms);
  }

  private clearRetry(): void {
    this.retry?.cancel();
    this.retry = undefined;
    this.syncer.health.nextRetryAt = null;
  }

  private currentStatus(): SyncStatus {
    const { health, workspace } = this.syncer;
    return health.status(workspace, this.settings, this.conditions, this.running !== undefined);
  }

  private publish(): void {
    this.status.set(this.currentStatus());
  }
}
