import { notificationMessages as messages } from '../../../domain/messages/en/notifications.js';
import {
  readDeepLink,
  routeDeepLink,
  type LinkFacts,
} from '../../../domain/notifications/deep-link.js';
import { LOG_LIMITS, markEvents, newEvent } from '../../../domain/notifications/event-log.js';
import {
  NOTIFICATION_TYPES,
  notificationId,
} from '../../../domain/notifications/notification-types.js';
import { readReceipts, receiptOf } from '../../../domain/notifications/receipt.js';
import type { EntityRef } from '../../../domain/log/event.js';
import { formatTime, parseUuid } from '../../../domain/sync/field-schemas.js';
import type { Workspace } from '../account/workspace.js';
import type { Sql } from '../store/local-database.js';
import { readEntity } from '../store/local-view.js';
import type { Notifications, Push } from './api.js';
import { history, scheduled, type History } from './device-records.js';
import { type Planner } from './planner.js';

/** The ids of the reminders in a notification that was shown or is pending. */
export async function partIds(sql: Sql, userId: string, id: string): Promise<string[]> {
  if (!id.startsWith('batch:')) return [id];
  const lead = id.slice('batch:'.length);
  const { pending } = await scheduled.get(sql);
  const { receipts } = await history.get(sql, userId);
  const known = readReceipts([...receipts, ...pending.map(({ receipt }) => receipt)]);
  return known.find((one) => one.id === lead)?.parts?.map((part) => part.id) ?? [lead];
}

/** What follows when a notification arrives or is tapped. */
export class Responses {
  constructor(private readonly planner: Planner) {}

  readonly open: Notifications['open'] = async (given, id) => {
    const { context, say } = this.planner;
    const link = typeof given === 'string' ? given : '';
    const { hadAccount } = await context.read((sql) => scheduled.get(sql));
    const workspace = context.accounts.current;
    const { needs } = readDeepLink(link);
    const facts: LinkFacts = { account: hadAccount || workspace ? 'loggedOut' : 'guest' };
    const signedIn = workspace !== undefined && !workspace.expired;
    if (typeof id === 'string') await this.opened(id);
    const { destination, notice } = routeDeepLink(
      link,
      signedIn
        ? { account: 'signedIn', entity: needs && (await this.find(workspace, needs)) }
        : facts,
    );
    return { destination, ...(notice && { notice: say(messages[notice]()) }) };
  };

  readonly acted: Notifications['acted'] = (id) => this.mark(String(id), 'actedAt');

  readonly receive: Push['receive'] = async (payload) => {
    const { context } = this.planner;
    const data = (payload ?? {}) as { type?: unknown; notificationId?: unknown };
    const type = NOTIFICATION_TYPES.find((known) => known === data.type);
    const id = parseUuid(data.notificationId);
    await context.ready;
    if (!context.accounts.current || (type === undefined && data.type !== 'sync')) return 'noData';
    if (type !== undefined && id !== undefined) {
      await this.changeHistory(({ log, receipts }, workspace, at) => {
        if (log.some((event) => event.id === id)) return {};
        const fields = { channel: 'push', sentAt: formatTime(at) } as const;
        const event = newEvent({ id, type, context: {} }, this.planner.owner(workspace), fields);
        const receipt = receiptOf({ id: notificationId(type, id), type, at });
        const { past, suppressedAhead } = LOG_LIMITS;
        return {
          log: [...log.slice(-past - suppressedAhead), event],
          receipts: [...receipts, receipt],
        };
      });
    }
    return (await context.engine.now()).ok ? 'newData' : 'failed';
  };

  private async opened(id: string): Promise<void> {
    await this.mark(id, 'openedAt');
    const pushId = parseUuid(id);
    if (pushId === undefined) return;
    // It only feeds the server's log, so the screen neither waits for it nor hears of a failure.
    const request = { path: `/v1/push/notifications/${pushId}/opened`, method: 'POST' } as const;
    void this.planner.context.send(request).catch(() => undefined);
  }

  private async mark(id: string, field: 'openedAt' | 'actedAt'): Promise<void> {
    const ids = await this.planner.context.read(async (sql, workspace) =>
      workspace ? partIds(sql, workspace.userId, id) : [],
    );
    await this.changeHistory(({ log }, _, now) => ({ log: markEvents(log, ids, field, now) }));
  }

  async changeHistory(
    change: (past: History, workspace: Workspace, now: number) => Partial<History>,
  ): Promise<void> {
    const { planner } = this;
    const { ready, device, accounts } = planner.context;
    await ready;
    await device.database.write(async (tx) => {
      const [workspace, now] = [accounts.current, planner.now()];
      if (workspace === undefined) return;
      const past = await planner.history(tx, workspace, now);
      const after = { ...past, ...change(past, workspace, now) };
      await history.change(tx, () => after, workspace.userId);
    });
  }

  /** A push can outrun the sync that brings what it is about. */
  private async find(workspace: Workspace, ref: EntityRef): Promise<LinkFacts['entity']> {
    const { context } = this.planner;
    const look = async (): Promise<LinkFacts['entity']> => {
      const { data, row, draft } = await context.read((sql) => readEntity(sql, workspace, ref));
      return data === null ? (row ?? draft) && 'gone' : 'live';
    };
    const held = await look();
    if (held !== undefined) return held;
    const { ok } = await context.engine.now();
    return (await look()) ?? (ok ? 'gone' : 'unknown');
  }
}
