import type { DeviceCommand } from '../../../domain/notices/device-command.js';
import type { Workspace } from '../account/workspace.js';
import type { SyncResult } from '../api/sync.js';
import { failureOf } from '../client-error.js';
import type { Context } from '../screens/context.js';
import { debugInfo } from '../screens/debug-info.js';
import { CATALOG, readRecord } from '../store/stream-record.js';
import { Turns } from '../turns.js';
import type { Hear } from './contact.js';
import { beginResync } from './resync.js';

/** How long a wipe waits for unsent work to reach the server. */
const LAST_SYNC_MS = 10_000;
/** No later page asks for a wipe's acknowledgement again. */
const ACK_TRIES = 3;

interface Result {
  readonly outcome: 'done' | 'failed';
  readonly errorCode?: string;
  readonly diagnostics?: unknown;
}

/**
 * Obeys an admin's commands, apart from the sync that heard them, so that a failing sync holds none
 * back. Every page repeats a command until its result has arrived, which is what retries either.
 */
export function obeyCommands(context: Context): Hear {
  const turns = new Turns();
  const taken = new Set<string>();
  const results = new Map<string, Result>();

  const carryOut = async ({ id, kind }: DeviceCommand, workspace: Workspace): Promise<void> => {
    const body = results.get(id) ?? (await obey(context, kind, workspace).catch(failed));
    if (body.errorCode === 'CANCELLED') return void taken.delete(id);
    results.set(id, body);
    const path = `/v1/sync/commands/${encodeURIComponent(id)}/ack`;
    for (let tries = 0; tries < ACK_TRIES; tries++) {
      if (await workspace.session.send({ path, body }).catch(() => false)) return;
    }
    taken.delete(id);
  };
  return ({ commands }, workspace) => {
    for (const command of Array.isArray(commands) ? (commands as DeviceCommand[]) : []) {
      if (typeof command?.id !== 'string' || taken.has(command.id)) continue;
      taken.add(command.id);
      void turns.take(() => carryOut(command, workspace));
    }
  };
}

const failed = (error: unknown): Result => ({
  outcome: 'failed',
  errorCode: failureOf(error).code,
});

const resultOf = (sync: SyncResult): Result =>
  sync.ok ? { outcome: 'done' } : { outcome: 'failed', errorCode: sync.error.code };

async function obey(context: Context, kind: string, workspace: Workspace): Promise<Result> {
  const { engine, accounts, device } = context;
  if (kind === 'wipe') {
    await new Promise<void>((resolve) => {
      const cancel = device.clock.after(LAST_SYNC_MS, resolve);
      void engine.now().then(cancel).then(resolve);
    });
    await accounts.wipe(workspace.userId);
    return { outcome: 'done' };
  }
  if (engine.closed || accounts.current !== workspace) {
    return { outcome: 'failed', errorCode: 'CANCELLED' };
  }
  if (kind === 'diagnostics') {
    return { outcome: 'done', diagnostics: JSON.parse(await debugInfo(context)) };
  }
  if (kind === 'reset') await engine.pausing(() => reset(workspace));
  else if (kind !== 'sync') return { outcome: 'failed', errorCode: 'UNSUPPORTED_OP' };
  return resultOf(await engine.now(true));
}

/** A repair reads everything again and leaves the queue alone. A recovery does so too, and goes on. */
async function reset(workspace: Workspace): Promise<void> {
  for (const owner of [workspace.userId, CATALOG]) {
    const { resync } = await workspace.database.read((sql) => readRecord(sql, owner));
    if (resync === undefined)
      await beginResync({ owner, write: (work) => workspace.write(work) }, 'repair');
  }
}
