import type { TelemetryName } from '../../domain/analytics/telemetry-events.js';
import type { JsonObject } from '../../domain/json/json-value.js';
import type { EntityRef } from '../../domain/log/event.js';
import type { Sql } from './store/local-database.js';
import type { SyncRun } from './sync/sync-run.js';

/** A save, a deletion or an undo, with the version that the user saw. */
export type LocalEdit = EntityRef & Readonly<Record<'before' | 'after', JsonObject | null>>;

/** Where a feature adds work of its own. */
export class Hooks<Workspace> {
  /**
   * Ends each sync, which waits for it and then sends what it has queued. If it throws, the sync
   * has failed and is retried. A guest has no workspace.
   */
  readonly afterSync = new Set<(run: SyncRun, workspace?: Workspace) => Promise<unknown>>();
  /** Records of this user may have been removed, by a logout, a discard or a deletion. */
  readonly afterClear = new Set<(userId: string) => Promise<unknown>>();
  /** The app has called `sync.background()`, which waits for it, or `sync.foreground()`. */
  readonly appState = new Set<(state: 'background' | 'foreground') => Promise<unknown>>();
  /** It runs in the edit's transaction, and refuses the edit by throwing. */
  readonly beforeEdit = new Set<
    (sql: Sql, workspace: Workspace, edit: LocalEdit) => Promise<void>
  >();
  /** What it queues goes out with the logout's last sync. */
  readonly beforeLogOut = new Set<() => Promise<unknown>>();
  /** The database is still open. */
  readonly beforeClose = new Set<() => Promise<unknown>>();
  /** They hear of each `tell`, and neither throw nor make the teller wait. */
  readonly observers = new Set<(name: TelemetryName, fields?: Record<string, unknown>) => void>();

  /** Says that something has happened which telemetry reports, if the app has it. */
  tell(name: TelemetryName, fields?: Record<string, unknown>): void {
    for (const observer of this.observers) observer(name, fields);
  }
}

/** Runs every hook, whichever fails, and answers what they threw. */
export async function runHooks<Given extends unknown[]>(
  hooks: Iterable<(...given: Given) => Promise<unknown>>,
  ...given: Given
): Promise<unknown[]> {
  const errors: unknown[] = [];
  for (const hook of [...hooks]) {
    try {
      await hook(...given);
    } catch (error) {
      errors.push(error);
    }
  }
  return errors;
}
