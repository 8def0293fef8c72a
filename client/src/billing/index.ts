import { DAY_MS } from '../../../domain/time/calendar.js';
import type { Workspace } from '../account/workspace.js';
import type { Client } from '../api/client.js';
import { oncePerClient } from '../context-of.js';
import { localSnapshot } from '../plan/local-gate.js';
import type { Context } from '../screens/context.js';
import { watchingTime } from '../screens/entitlements.js';
import type { Sql } from '../store/local-database.js';
import { THIS_DEVICE } from '../store/records.js';
import { backoffMs } from '../sync/backoff.js';
import { pullChanges } from '../sync/pull.js';
import type { Billing, PurchaseOutcome, PurchaseState, SignedPurchase } from './api.js';
import { keepPurchase, notes, purchases, readPurchase } from './purchase-queue.js';
import { sendPurchase, waitingPurchases } from './purchase-queue.js';

export type * from './api.js';

/** The store says nothing when an approval is declined, so `pending` has to lapse. */
const PENDING_MS = DAY_MS;

/** Call it at launch, so that a purchase which an earlier run left is sent. */
export const createBilling: (client: Client) => Billing = oncePerClient((context) => {
  const { database, clock, hooks } = context.device;
  const watch = watchingTime(context);
  const retryLater = sendWithSyncs(context);

  const deliver = async (
    owner: string | undefined,
    given: readonly SignedPurchase[],
  ): Promise<PurchaseOutcome[]> => {
    const all = given.map(readPurchase);
    await database.write(async (tx) => {
      for (const purchase of all) await keepPurchase(tx, owner ?? THIS_DEVICE, purchase);
    });
    const workspace = context.accounts.current;
    if (!workspace || workspace.userId !== owner) return all.map(() => ({ status: 'queued' }));
    const outcomes: PurchaseOutcome[] = [];
    for (const each of all)
      outcomes.push(await sendPurchase(workspace, workspace.session.send, each));
    // The plan changes only through the log, so that every screen and device agrees.
    if (outcomes.some(({ status }) => status === 'confirmed')) await context.engine.now();
    if (outcomes.some(({ status }) => status === 'queued')) retryLater();
    return outcomes;
  };
  const restore: Billing['restore'] = async (given) => {
    await context.ready;
    return deliver(context.accounts.current?.userId, given);
  };
  const reported = async <T>(
    step: 'purchase' | 'restore',
    work: Promise<T>,
    judge: (outcome: T) => Verdict,
  ): Promise<T> => {
    let verdict: Verdict = 'failed';
    try {
      verdict = judge(await work);
      return await work;
    } finally {
      if (verdict) hooks.tell(`${step}_${verdict}`);
    }
  };

  return {
    state: {
      get: () => context.read(readState),
      watch: () => watch([purchases.topic, notes.topic, 'entitlement'], readState),
    },
    async purchase(buy) {
      const { userId } = await context.workspace();
      hooks.tell('purchase_started');
      const bought = await reported('purchase', buy(userId), () => undefined);
      if (bought === 'cancelled') return { status: bought };
      if (bought !== 'pending')
        return (
          await reported('purchase', deliver(userId, [bought]), verdictOf)
        )[0] as PurchaseOutcome;
      await database.write((tx) => notes.put(tx, userId, '', { pendingSince: clock.now() }));
      return { status: bought };
    },
    submit: async (purchase) => (await restore([purchase]))[0] as PurchaseOutcome,
    restore(given) {
      hooks.tell('restore_clicked');
      return reported('restore', restore(given), verdictOf);
    },
    async dismiss() {
      const { userId } = await context.workspace();
      await database.write((tx) => notes.delete(tx, userId, ''));
    },
  };
});

type Verdict = 'success' | 'failed' | undefined;

/** None while the server has yet to answer. */
function verdictOf(outcomes: readonly PurchaseOutcome[]): Verdict {
  if (outcomes.some(({ status }) => status === 'confirmed')) return 'success';
  return outcomes.some(({ status }) => status === 'queued') ? undefined : 'failed';
}

async function readState(sql: Sql, workspace?: Workspace): Promise<PurchaseState> {
  const queued = (await waitingPurchases(sql, workspace?.userId)).length;
  if (workspace === undefined) return { pending: false, queued, refusal: null };
  const { pendingSince = -Infinity, refusal = null } =
    (await notes.get(sql, workspace.userId, '')) ?? {};
  const { planSource } = await localSnapshot(sql, workspace);
  const recent = Math.abs(workspace.clock.now() - pendingSince) < PENDING_MS;
  return { pending: recent && planSource !== 'subscription', queued, refusal };
}

/**
 * A purchase that cannot be confirmed yet does not fail the sync, whose backoff would hold up the
 * user's edits. It asks for another sync later, and the answer is the function that does so.
 */
function sendWithSyncs({ device, engine }: Context): () => void {
  let cancel: (() => void) | undefined;
  let failures = 0;
  let closed = false;
  const retryLater = (): void => {
    cancel?.();
    if (closed) return;
    cancel = device.clock.after(backoffMs(++failures, device.random), () => engine.owe());
  };
  device.hooks.beforeClose.add(() => {
    closed = true;
    return Promise.resolve(cancel?.());
  });
  device.hooks.afterSync.add(async (run, workspace) => {
    if (workspace === undefined) return;
    const statuses = new Set<PurchaseOutcome['status']>();
    for (const purchase of await run.read((sql) => waitingPurchases(sql, workspace.userId))) {
      statuses.add((await sendPurchase(workspace, run.send, purchase)).status);
    }
    if (statuses.has('queued')) retryLater();
    else failures = 0;
    const receives = run.settings.direction !== 'sendOnly';
    if (statuses.has('confirmed') && receives) await pullChanges(run, 'events');
  });
  return retryLater;
}
