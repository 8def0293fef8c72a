import { noticeType } from '../../../domain/notices/notice.js';
import type { Context } from '../screens/context.js';
import { EVERYTHING } from '../store/local-database.js';
import { STALE_AFTER_MS } from '../sync/syncer.js';
import type { Notice } from './api.js';
import { changeHandling, readPending } from './notice-store.js';

/** Just past the age at which a sync reads the catalog again. */
const CHECK_MS = STALE_AFTER_MS + 1_000;

/** Hands notices to the app's handlers, one at a time. */
export class Courier {
  private readonly handlers = new Set<{ handle: (notice: Notice) => unknown }>();
  /** Since the launch, or since the app last came to the foreground. */
  private readonly handed = new Set<string>();
  private cancelCheck: (() => void) | undefined;
  private running = false;
  private again = false;
  private inBackground = false;

  constructor(private readonly context: Context) {
    const { hooks, database } = context.device;
    database.listen((topics) => {
      const types = [...topics].map((topic) => topic.split('/')[0]);
      if (types.includes(noticeType.name) || types.includes(EVERYTHING)) this.wake();
    });
    const { status } = context.engine;
    let wasSyncing = status.getSnapshot().syncing;
    status.subscribe(() => {
      const { syncing } = status.getSnapshot();
      if (wasSyncing && !syncing) this.wake();
      wasSyncing = syncing;
    });
    hooks.appState.add((state) => {
      if (this.inBackground && state === 'foreground') this.handed.clear();
      this.inBackground = state === 'background';
      return Promise.resolve(this.wake());
    });
    hooks.beforeClose.add(() => {
      this.handlers.clear();
      return Promise.resolve(this.scheduleCheck());
    });
  }

  listen(handle: (notice: Notice) => unknown): () => void {
    const handler = { handle };
    this.handlers.add(handler);
    this.scheduleCheck();
    this.wake();
    return () => {
      this.handlers.delete(handler);
      this.scheduleCheck();
    };
  }

  /** Nothing wakes a device for a notice to everyone, so an idle one has to ask. */
  private scheduleCheck(): void {
    this.cancelCheck?.();
    if (this.handlers.size === 0) return;
    this.cancelCheck = this.context.device.clock.after(CHECK_MS, () => {
      if (!this.inBackground) this.context.engine.owe();
      this.scheduleCheck();
    });
  }

  /** Midway through a sync, a later page may bring an older notice, or withdraw one. */
  private get mayHand(): boolean {
    const { syncing } = this.context.engine.status.getSnapshot();
    return this.handlers.size > 0 && !this.inBackground && !syncing;
  }

  private wake(): void {
    this.again = true;
    if (!this.running) void this.run();
  }

  private async run(): Promise<void> {
    this.running = true;
    while (this.again && this.mayHand) {
      this.again = false;
      // If the database fails, the next sync tries again.
      const notice = await this.takeNext().catch(() => undefined);
      if (notice === undefined) continue;
      this.handed.add(notice.id);
      this.again = true;
      for (const { handle } of [...this.handlers]) {
        // A handler that throws has not acknowledged, so the notice comes again.
        await Promise.resolve(notice)
          .then(handle)
          .catch(() => undefined);
      }
    }
    this.running = false;
  }

  /** It is counted first, so that a notice which crashes the app does so six times at most. */
  private async takeNext(): Promise<Notice | undefined> {
    const { context } = this;
    await context.ready;
    return context.device.database.write(async (tx) => {
      const workspace = context.accounts.current;
      const next = (await readPending(context, tx, workspace)).find(
        ({ id }) => !this.handed.has(id),
      );
      if (next === undefined || !this.mayHand) return undefined;
      await changeHandling(tx, workspace, next.id, (it) => ({ ...it, times: it.times + 1 }));
      return next;
    });
  }
}
