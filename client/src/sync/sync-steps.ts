import type { Workspace } from '../account/workspace.js';
import { hasCode } from '../client-error.js';
import { readRecord } from '../store/stream-record.js';
import { compareDigests, firstSync, pullChanges } from './pull.js';
import type { Pusher } from './pusher.js';
import { beginResync, finishResync } from './resync.js';
import type { SyncRun } from './sync-run.js';

const RESETS_PER_SYNC = 3;
const DIGEST_TRIES = 3;

export interface Steps {
  /** Asked after any recovery, which may have queued ops. */
  readonly push: () => boolean;
  /** The last sync failed, so the server is probably still out of reach. */
  readonly probe: boolean;
  readonly pull: boolean;
  readonly verify: boolean;
}

/** One sync of an account. Answers whether the digests were compared. */
export function syncAccount(
  run: SyncRun,
  workspace: Workspace,
  pusher: Pusher,
  steps: Steps,
): Promise<boolean> {
  return surviveResets(run, async () => {
    await finishResync(run, workspace);
    const pushFailure = steps.push() ? await pusher.drain(run, steps.probe) : undefined;
    const verified = steps.pull && (await receive(run, workspace, steps.verify));
    if (pushFailure !== undefined) throw pushFailure;
    return verified;
  });
}

async function receive(run: SyncRun, workspace: Workspace, verify: boolean): Promise<boolean> {
  const isFirst = (await run.read((sql) => readRecord(sql, run.owner))).cursor === undefined;
  if (isFirst) await firstSync(run);
  for (let tries = 0; tries < DIGEST_TRIES; tries++) {
    await pullChanges(run, 'events');
    if (!verify && !isFirst) break;
    const digests = await compareDigests(run);
    if (digests === 'moved') continue;
    if (digests === 'different') {
      await beginResync(run, 'repair');
      await finishResync(run, workspace);
    }
    return true;
  }
  return false;
}

export function syncCatalog(run: SyncRun): Promise<void> {
  return surviveResets(run, async () => {
    await finishResync(run);
    await pullChanges(run, 'compact');
  });
}

/** A cursor that the server cannot read is treated as a reset: recovering too much is harmless. */
async function surviveResets<T>(run: SyncRun, attempt: () => Promise<T>): Promise<T> {
  for (let resets = 1; ; resets++) {
    try {
      return await attempt();
    } catch (error) {
      if (!hasCode(error, 'CURSOR_RESET', 'INVALID_CURSOR')) throw error;
      await beginResync(run, 'recovery');
      if (resets === RESETS_PER_SYNC) throw error;
    }
  }
}
