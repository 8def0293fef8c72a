import type { Workspace } from '../account/workspace.js';
import type { Failure, SyncResult } from '../api/sync.js';
import { ClientError, hasCode } from '../client-error.js';
import type { Context } from '../screens/context.js';
import { backoffMs } from '../sync/backoff.js';
import { Turns } from '../turns.js';
import type { FileSource } from './api.js';
import { queueAttachment } from './attaching.js';
import {
  gatedFailure,
  listPending,
  pendingUploads,
  updatePending,
  type Pending,
} from './pending-uploads.js';
import { sendFile, TUS, UPLOADS } from './send-file.js';

const FINAL = [
  'PRO_REQUIRED',
  'MEDIA_CAP_REACHED',
  'FILE_UNREADABLE',
  'CHECKSUM_MISMATCH',
  'VALIDATION_FAILED',
];

export const isNetworkFailure = (failure?: Failure | null): boolean =>
  failure?.code === 'UNREACHABLE' || failure?.code === 'TIMEOUT';

/** Sends one file at a time, beside the syncs, so that a long video holds up no edit. */
export class Uploader {
  private readonly turns = new Turns();
  private active: { id: string; stop: AbortController; forced: boolean } | undefined;
  /** Rises with each `stop`, which ends every round that was asked for before it. */
  private stops = 0;
  private roundWaits = false;
  /** The last round ended with something left to send. */
  private unfinished = false;
  private failures = 0;
  private retry: { cancel: () => void; forNetwork: boolean } | undefined;
  private closed = false;

  constructor(
    private readonly context: Context,
    private readonly files: FileSource<never>,
  ) {
    let { held } = this;
    context.engine.status.subscribe(() => {
      const was = held;
      ({ held } = this);
      if (held && this.active?.forced === false) this.active.stop.abort();
      if (was && !held) this.wake();
    });
  }

  get activeId(): string | undefined {
    return this.active?.id;
  }

  /** Call it when a sync has got through, which also shows that the network is back. */
  resume(workspace: Workspace): void {
    if (this.roundWaits || this.retry?.forNetwork === false) return;
    this.roundWaits = true;
    void this.run(workspace, false);
  }

  run(workspace: Workspace, forced: boolean): Promise<SyncResult> {
    const { stops } = this;
    const goesOn = (): boolean =>
      stops === this.stops &&
      !this.closed &&
      this.context.accounts.current === workspace &&
      (forced || !this.held);
    return this.turns.take(async () => {
      if (!forced) this.roundWaits = false;
      // The round before this one may have failed since this was asked for.
      if (!forced && this.retry?.forNetwork === false) return { ok: true };
      this.clearRetry();
      try {
        const error = await this.round(workspace, forced, goesOn);
        this.failures = 0;
        return error ? { ok: false, error } : { ok: true };
      } catch (error) {
        if (goesOn()) this.retryLater(error);
        return { ok: false, error: gatedFailure(error) };
      }
    });
  }

  /** Call it when what stopped the last round is over. The sync that it asks for resumes. */
  wake(): void {
    if (this.unfinished) this.context.engine.owe();
  }

  abort(id: string): void {
    if (this.active?.id === id) this.active.stop.abort();
  }

  /** Resolves once nothing is being sent. */
  stop(): Promise<void> {
    this.stops++;
    this.clearRetry();
    this.active?.stop.abort();
    return this.turns.take(() => Promise.resolve());
  }

  close(): Promise<void> {
    this.closed = true;
    return this.stop();
  }

  private get held(): boolean {
    const { status, settings } = this.context.engine;
    const { heldBy } = status.getSnapshot();
    return heldBy === 'network' || heldBy === 'battery' || settings.direction === 'receiveOnly';
  }

  /** Gives the reason if one was blocked, and throws what calls for a retry. */
  private async round(
    workspace: Workspace,
    forced: boolean,
    goesOn: () => boolean,
  ): Promise<Failure | undefined> {
    const { database, userId } = workspace;
    const tried = new Set<string>();
    let refusal: Failure | undefined;
    this.unfinished = true;
    while (goesOn()) {
      const all = await database.read((sql) => listPending(sql, userId));
      const due = all.filter(({ id, opId }) => !tried.has(id) && opId === undefined);
      // A cancellation comes first, since it may make room.
      const next =
        due.find(({ cancelled }) => cancelled) ?? due.find(({ blocked }) => forced || !blocked);
      this.unfinished = next !== undefined;
      if (next === undefined || !goesOn()) break;
      if (next.cancelled) await this.withdraw(workspace, next, all);
      else refusal = (await this.send(workspace, next, forced, tried)) ?? refusal;
    }
    return refusal;
  }

  private async send(
    workspace: Workspace,
    pending: Pending,
    forced: boolean,
    tried: Set<string>,
  ): Promise<Failure | undefined> {
    const { id } = pending;
    const stop = new AbortController();
    this.active = { id, stop, forced };
    try {
      await updatePending(workspace, id, { blocked: false });
      const uploadId = await sendFile(
        { workspace, files: this.files, signal: stop.signal },
        pending,
      );
      await workspace.write((tx) => queueAttachment(tx, workspace, id, uploadId));
      workspace.hooks.tell('upload_finished', { succeeded: true, bytes: pending.bytes });
      this.context.engine.owe();
    } catch (thrown) {
      if (stop.signal.aborted) return undefined;
      const [error, blocked] = [gatedFailure(thrown), hasCode(thrown, ...FINAL)];
      const hash = error.code === 'CHECKSUM_MISMATCH' && { sha256: undefined, sentBytes: 0 };
      await updatePending(workspace, id, { error, blocked, ...hash });
      if (!blocked) throw thrown;
      if (!pending.blocked)
        workspace.hooks.tell('upload_finished', { succeeded: false, bytes: pending.bytes });
      tried.add(id);
      return error;
    } finally {
      this.active = undefined;
      workspace.database.announce(pendingUploads.topic);
    }
    return undefined;
  }

  /** Frees what a cancelled upload has reserved. What the server will not free now, it sweeps later. */
  private async withdraw(
    workspace: Workspace,
    { id, uploadId }: Pending,
    all: Pending[],
  ): Promise<void> {
    if (uploadId && !all.some((other) => other.uploadId === uploadId && !other.cancelled)) {
      const stop = new AbortController();
      this.active = { id, stop, forced: true };
      const request = { path: `${UPLOADS}/${uploadId}`, method: 'DELETE', headers: TUS } as const;
      try {
        await workspace.session.send({ ...request, signal: stop.signal });
      } catch (error) {
        if (!hasCode(error, 'NOT_FOUND', 'UPLOAD_IN_USE', 'PRO_REQUIRED')) throw error;
      } finally {
        this.active = undefined;
      }
    }
    await workspace.write((tx) => pendingUploads.delete(tx, workspace.userId, id));
  }

  private retryLater(error: unknown): void {
    const { device, engine } = this.context;
    const ordered = error instanceof ClientError ? error.retryAfterMs : undefined;
    const cancel = device.clock.after(backoffMs(++this.failures, device.random, ordered), () => {
      this.retry = undefined;
      engine.owe();
    });
    this.retry = { cancel, forNetwork: isNetworkFailure(gatedFailure(error)) };
  }

  private clearRetry(): void {
    this.retry?.cancel();
    this.retry = undefined;
  }
}
