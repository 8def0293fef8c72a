import { formatMessage } from '../../../domain/messages/format.js';
import type { Message } from '../../../domain/messages/message.js';
import { CAP_MEMORY_MS } from '../../../domain/notifications/catalogue.js';
import { markEvents, type Owner } from '../../../domain/notifications/event-log.js';
import {
  flowsNamed,
  notificationState,
  STATE_TYPES,
  type LiveEntity,
  type NotificationState,
  type PracticeFacts,
} from '../../../domain/notifications/notification-state.js';
import { planNotifications, type NotificationPlan } from '../../../domain/notifications/plan.js';
import { readReceipts } from '../../../domain/notifications/receipt.js';
import { streakOf } from '../../../domain/practice/streak.js';
import { lastPracticedDays } from '../../../domain/practice/totals.js';
import type { ProductValues } from '../../../domain/product-values.js';
import { utcDay } from '../../../domain/time/calendar.js';
import { firstZone } from '../../../domain/time/zone.js';
import type { Workspace } from '../account/workspace.js';
import type { LanguageControl } from '../api/language.js';
import { gateFacts, productValues } from '../plan/gate-facts.js';
import { flowsByAge, unsentCredits } from '../plan/local-gate.js';
import { deletedAmong, sessionList } from '../practice/held-facts.js';
import type { Context } from '../screens/context.js';
import { EVERYTHING, type Sql } from '../store/local-database.js';
import { readEntities } from '../store/local-view.js';
import type { NotificationOptions } from './api.js';
import { history, permissionNote, scheduled, type History } from './device-records.js';

export const PLAN_TOPICS = [
  ...STATE_TYPES,
  'practiceSession',
  'flow',
  gateFacts.topic,
  permissionNote.topic,
];

type Practised = Pick<PracticeFacts, 'lastPracticed' | 'lastPracticeDay'>;

/** Gathers what the device knows, for the planner that the server also runs. */
export class Planner {
  /** Summing up every session is the costly part, so it is done only when one has changed. */
  private practised = new WeakMap<Workspace, Practised>();

  constructor(
    readonly context: Context,
    private readonly options: NotificationOptions,
    private readonly language: LanguageControl,
  ) {
    context.device.database.listen((topics) => {
      const types = [...topics].map((topic) => topic.split('/')[0]);
      if (types.includes('practiceSession') || topics.has(EVERYTHING)) {
        this.practised = new WeakMap();
      }
    });
  }

  readonly say = (message: Message): string => formatMessage(message, this.language.current);

  now(): number {
    return Math.floor(this.context.device.clock.now());
  }

  /** Where the phone is. A zone in the user's settings would not follow a journey. */
  timeZone(): string {
    const system = new Intl.DateTimeFormat().resolvedOptions().timeZone;
    return firstZone(this.options.timeZone?.(), system);
  }

  owner({ userId }: Workspace): Owner {
    return { userId, appVersion: this.context.options.device?.appVersion ?? null };
  }

  async plan(sql: Sql, workspace: Workspace | undefined, now: number): Promise<NotificationPlan> {
    const timeZone = this.timeZone();
    if (!workspace) return { timeZone, notifications: [], suppressed: [], badge: 0, cards: [] };
    const values = await productValues(sql, workspace.userId);
    return planNotifications(await this.state(sql, workspace, values), {
      timeZone,
      permission: (await permissionNote.get(sql)).status,
      sent: readReceipts((await this.history(sql, workspace, now)).receipts),
      values,
      now,
      say: this.say,
    });
  }

  /** The system does not say what it has shown, so whatever was pending at its time counts. */
  async history(sql: Sql, { userId }: Workspace, now: number): Promise<History> {
    const stored = await history.get(sql, userId);
    const { pending } = await scheduled.get(sql);
    const fired = pending.flatMap((one) =>
      one.userId === userId && parseInt(one.receipt) <= now ? one.receipt : [],
    );
    const log = readReceipts(fired).reduce(
      (events, { parts = [], at }) =>
        markEvents(
          events,
          parts.map(({ id }) => id),
          'sentAt',
          at,
        ),
      stored.log,
    );
    const receipts = [...new Set([...stored.receipts, ...fired])];
    const kept = receipts.filter((receipt) => parseInt(receipt) > now - CAP_MEMORY_MS);
    return { ...stored, receipts: kept, log };
  }

  private async state(
    sql: Sql,
    workspace: Workspace,
    values: ProductValues,
  ): Promise<NotificationState> {
    const entities: LiveEntity[] = [];
    for (const entityType of STATE_TYPES) {
      for (const { entityId: id, data } of await readEntities(sql, workspace, entityType)) {
        if (data !== null) entities.push({ entityType, id, data });
      }
    }
    const { userId } = workspace;
    const plansSessions = entities.some(({ entityType }) => entityType === 'plannedSession');
    const flows = plansSessions ? await flowsByAge(sql, userId) : [];
    return notificationState(entities, {
      ...(await this.practice(sql, workspace)),
      deletedFlows: await deletedAmong(sql, workspace, flowsNamed(entities)),
      creditFlows: flows.slice(0, values.freeFlowCap),
      unsentCredits: await unsentCredits(sql, userId),
    });
  }

  private async practice(sql: Sql, workspace: Workspace): Promise<Practised> {
    const cache = this.practised;
    const held = cache.get(workspace);
    if (held !== undefined) return held;
    const sessions = await sessionList()(sql, workspace);
    const facts = {
      lastPracticed: lastPracticedDays(sessions),
      lastPracticeDay: streakOf(sessions, utcDay(this.now())).lastDay,
    };
    cache.set(workspace, facts);
    return facts;
  }
}
