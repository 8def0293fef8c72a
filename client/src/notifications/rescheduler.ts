import { logPlan } from '../../../domain/notifications/event-log.js';
import type { PlannedNotification } from '../../../domain/notifications/plan.js';
import { derivedId } from '../../../domain/sync/derived-id.js';
import { HOUR_MS } from '../../../domain/time/calendar.js';
import { EVERYTHING, type Transaction } from '../store/local-database.js';
import { Turns } from '../turns.js';
import type { ScheduleChanges, Scheduler } from './api.js';
import { history, scheduled, type Pending } from './device-records.js';
import { PLAN_TOPICS, type Planner } from './planner.js';

/** A name in a preview must not outlast its account on the device, so only a digest is kept. */
const digestOf = (one: PlannedNotification): string =>
  derivedId(encodeURIComponent(JSON.stringify(one)));

/** Keeps what the system has pending equal to the plan. */
export class Rescheduler {
  private readonly turns = new Turns();
  private readonly followers = new Set<() => void>();

  constructor(private readonly planner: Planner) {
    planner.context.device.hooks.beforeClose.add(() => {
      for (const stop of this.followers) stop();
      return Promise.resolve();
    });
  }

  /** Answers when the next notification fires. */
  reschedule(scheduler: Scheduler): Promise<number> {
    const { ready, device } = this.planner.context;
    return this.turns.take(async () => {
      await ready;
      const { changes, pending } = await device.database.write((tx) => this.prepare(tx));
      await scheduler(changes);
      await device.database.write((tx) => scheduled.change(tx, () => ({ pending })));
      return Math.min(...pending.map(({ receipt }) => parseInt(receipt)));
    });
  }

  follow(scheduler: Scheduler, onError: (error: unknown) => void): () => void {
    const { database, clock } = this.planner.context.device;
    const followed = new Set<string | undefined>([EVERYTHING, ...PLAN_TOPICS]);
    let cancelTimer: (() => void) | undefined;
    let wanted = 0;
    const following = (): boolean => this.followers.has(stop);
    const run = async (): Promise<void> => {
      if (wanted++ > 0) return;
      while (wanted > 0 && following()) {
        const asked = wanted;
        const next = await this.reschedule(scheduler).catch((error: unknown) => {
          if (following()) onError(error);
          return Infinity;
        });
        wanted -= asked;
        cancelTimer?.();
        // The badge and the seven days move on with the clock, with no change to tell of it.
        const wait = Math.max(0, Math.min(next - clock.now(), HOUR_MS));
        if (following()) cancelTimer = clock.after(wait, () => void run());
      }
    };
    const unlisten = database.listen((topics) => {
      if ([...topics].some((topic) => followed.has(topic.split('/')[0]))) void run();
    });
    const stop = (): void => {
      this.followers.delete(stop);
      unlisten();
      cancelTimer?.();
    };
    this.followers.add(stop);
    void run();
    return stop;
  }

  /** Notes what is about to change as unsure, so that a failure part-way is mended next time. */
  private async prepare(
    tx: Transaction,
  ): Promise<{ changes: ScheduleChanges; pending: Pending[] }> {
    const { planner } = this;
    const workspace = planner.context.accounts.current;
    const now = planner.now();
    const plan = await planner.plan(tx, workspace, now);
    if (workspace !== undefined) {
      const past = await planner.history(tx, workspace, now);
      const log = logPlan(past.log, plan, planner.owner(workspace), now);
      await history.change(tx, () => ({ ...past, log }), workspace.userId);
    }

    const before = (await scheduled.get(tx)).pending.filter((one) => parseInt(one.receipt) > now);
    const userId = workspace?.userId ?? '';
    const pending = plan.notifications.map((one): Pending => {
      return { id: one.id, userId, receipt: one.receipt, digest: digestOf(one) };
    });
    const held = new Set(before.map(({ digest }) => digest));
    const dropped = before.filter(({ id }) => !pending.some((one) => one.id === id));
    const unsure = [...pending, ...dropped].map((one) =>
      held.has(one.digest) && !dropped.includes(one) ? one : { ...one, digest: null },
    );
    await scheduled.change(tx, ({ hadAccount }) => ({
      pending: unsure,
      hadAccount: hadAccount || workspace !== undefined,
    }));
    const schedule = plan.notifications.filter((one) => !held.has(digestOf(one)));
    const cancel = dropped.map(({ id }) => id);
    return { changes: { schedule, cancel, badge: plan.badge }, pending };
  }
}
