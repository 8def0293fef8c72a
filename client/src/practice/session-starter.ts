import type { JsonObject } from '../../../domain/json/json-value.js';
import { sessionMessages } from '../../../domain/messages/en/session.js';
import { closedGate } from '../../../domain/practice/admit-session.js';
import type { StartEntry } from '../../../domain/practice/entries.js';
import { foldEntries } from '../../../domain/practice/fold-entries.js';
import { creditMonth } from '../../../domain/practice/practice-credits.js';
import { readEntries } from '../../../domain/practice/read-entries.js';
import { startSession } from '../../../domain/practice/session/engine.js';
import type { Moment } from '../../../domain/practice/session/moments.js';
import { MAX_SETS, totalSets } from '../../../domain/practice/session/session-state.js';
import { formatTime } from '../../../domain/sync/field-schemas.js';
import { Rejection } from '../../../domain/sync/op.js';
import type { Workspace } from '../account/workspace.js';
import { ClientError, fail, withFieldAt } from '../client-error.js';
import { actionState } from '../queue/actions.js';
import { requeue } from '../queue/requeue.js';
import { readFields } from '../queue/validate-save.js';
import type { Context } from '../screens/context.js';
import { selectOps } from '../store/op-rows.js';
import type { StartRequest } from './api.js';
import type { SessionRunner } from './session-runner.js';
import { forgetStart, saveStart, SESSION_TYPE, type SavedSession } from './session-store.js';
import { checkStart } from './start-gate.js';
import { readZone } from './user-zone.js';

/** How long a start waits for each of its two syncs. A weak signal must not keep a user waiting. */
const PATIENCE_MS = 2_500;

export class SessionStarter {
  /** The session whose start the user is still waiting for. */
  private awaited: string | undefined;

  constructor(
    private readonly context: Context,
    private readonly runner: SessionRunner,
  ) {}

  async start(request: StartRequest): Promise<string> {
    const { context, runner } = this;
    const planned = readStart(request);
    const { userId } = await context.workspace();
    const { connectivity, heldBy } = context.engine.status.getSnapshot();
    const reachable = connectivity !== 'offline' && heldBy !== 'network' && !runner.underWay;
    // The gate then sees the plan and the credits as other devices have left them.
    const online = reachable && (await this.syncBriefly());
    return runner.begin(async () => {
      if (runner.underWay) fail('SESSION_RUNNING', sessionMessages.alreadyRunning());
      const opened = await this.open(userId, { ...planned, ...(!online && { offline: true }) });
      if (online) await this.confirm(userId, opened[0]);
      return opened;
    });
  }

  /**
   * A start whose refusal came after the timer had begun was in effect made offline. Sent again as
   * that, it is kept even if the credits or the flow have gone meanwhile.
   */
  resendLateStarts(workspace: Workspace): Promise<void> {
    if (workspace.counts.setAside === 0) return Promise.resolve();
    return workspace.write(async (tx) => {
      const where = "state = 'rejected' AND op_type = 'APPEND_LOG' AND entity_type = ?";
      for (const op of await selectOps(tx, workspace.userId, where, SESSION_TYPE)) {
        const [start] = op.payload?.entries as [JsonObject];
        if (start.kind !== 'start' || start.offline || op.entityId === this.awaited) continue;
        await requeue(tx, workspace, {
          ...op,
          payload: { entries: [{ ...start, offline: true }] },
        });
      }
    });
  }

  private open(userId: string, planned: StartEntry): Promise<[SavedSession, readonly Moment[]]> {
    return this.context.change(async (tx, workspace) => {
      if (workspace.userId !== userId) fail('CANCELLED', sessionMessages.accountChanged());
      const answer = await checkStart(tx, workspace, planned as StartRequest);
      if (!answer.allowed) {
        workspace.hooks.tell('gate_shown', { ...answer, action: 'practiceSavedFlow' });
        throw new ClientError(
          closedGate(answer.reasonCode as Parameters<typeof closedGate>[0]).error,
        );
      }
      const now = workspace.clock.now();
      const timeZone = await readZone(this.context, tx, workspace);
      const step = startSession({ ...planned, at: formatTime(now), timeZone });
      const charge = answer.credits === null ? {} : { creditMonth: creditMonth(now) };
      const summary = { ...foldEntries(null, step.entries), ...charge };
      const saved = await saveStart(tx, workspace, step, summary);
      const spent = { flowId: planned.flowId, sessionId: saved.id };
      if (answer.credits !== null)
        tx.onCommit.push(() => workspace.hooks.tell('credit_spent', spent));
      if (!planned.offline) this.awaited = saved.id;
      return [saved, step.moments];
    });
  }

  private async confirm(userId: string, { id, lastOpId }: SavedSession): Promise<void> {
    try {
      await this.syncBriefly();
      const outcome = await this.context.read((sql) => actionState(sql, userId, lastOpId));
      if (outcome.state !== 'rejected') return;
      await this.context.change((tx) => forgetStart(tx, userId, id));
      throw new ClientError(outcome.error);
    } finally {
      this.awaited = undefined;
    }
  }

  /** The sync goes on after the wait has ended. */
  private syncBriefly(): Promise<boolean> {
    const { engine, device } = this.context;
    return new Promise((resolve) => {
      const cancel = device.clock.after(PATIENCE_MS, () => resolve(false));
      void engine.now().then(({ ok }) => (cancel(), resolve(ok)));
    });
  }
}

/** Checks a request as the server will check its entry. The time is filled in later. */
function readStart(request: StartRequest): StartEntry {
  const { flowId, inboxItemId, items } = readFields(request);
  const entries = [{ kind: 'start', at: formatTime(0), flowId, inboxItemId, items }];
  try {
    const [start] = readEntries(readFields({ entries })) as [StartEntry];
    foldEntries(null, [start]);
    if (totalSets(start.items.map(({ sets }) => sets)) <= MAX_SETS) return start;
  } catch (thrown) {
    if (!(thrown instanceof Rejection)) throw thrown;
    // The app wrote a request, and knows of no entry.
    const entry = 'payload.entries[0].';
    const { code, path = '' } = thrown.error;
    throw new ClientError({
      code,
      ...withFieldAt(thrown.error, entry, ''),
      path: path.replace(entry, ''),
    });
  }
  fail('ENTITY_TOO_LARGE', sessionMessages.tooManySets({ limit: MAX_SETS }), 'items');
}
