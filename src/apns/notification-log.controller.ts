import { Controller, Get, Param, Post, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import * as z from 'zod';
import { accountMessages } from '../../domain/messages/en/account.js';
import {
  noteOpened,
  notificationEvents,
  type NotificationEvent,
} from '../../infra/apns/notification-log.js';
import { Clock } from '../../infra/clock.js';
import { findUser } from '../../infra/identity/user-store.js';
import { Database } from '../../infra/postgres/database.js';
import { ExportSections } from '../accounts/export/export-sections.js';
import { IdParams } from '../http/id-params.js';
import {
  formatListCursor,
  LIST_MAX,
  ListQuery,
  parseListCursor,
  type List,
} from '../http/list-cursor.js';
import { Problem } from '../http/problem.js';
import { CurrentCaller, Route, type Caller } from '../http/route.js';
import { data, id, listOf, named, time } from '../openapi/named-schemas.js';

const LIST = 'notifications';
const text = z.string().nullable();

named(
  'NotificationEventList',
  listOf(
    z.object({
      id,
      userId: id,
      typeId: z.string(),
      channel: z.string(),
      status: z.string().describe('`pending`, `sent`, `suppressed` or `failed`.'),
      summary: z.boolean().describe('It carried the daily summary, or was held for it.'),
      raisedAt: time,
      scheduledFor: time,
      sentAt: time.nullable().describe('When APNs first took it.'),
      openedAt: time.nullable(),
      suppressedReason: text.describe('While it is `pending`, why it is held.'),
      failure: text.describe('Why the last attempt failed, for any of the devices.'),
      context: data,
      appVersion: text,
    }),
  ),
);

@ApiTags('Push')
@Controller('v1')
export class NotificationLogController {
  constructor(
    private readonly database: Database,
    private readonly clock: Clock,
    sections: ExportSections,
  ) {
    sections.register('notifications', (userId) => this.all(userId));
  }

  @Post('push/notifications/:id/opened')
  @Route({ access: 'user', summary: 'Say that a push was tapped', status: 204 })
  async opened(@CurrentCaller() { userId }: Caller, @Param() { id }: IdParams): Promise<void> {
    const found = await noteOpened(this.database, { id, userId, now: this.clock.now() });
    if (!found) throw new Problem('NOT_FOUND');
  }

  @Get('admin/users/:id/notifications')
  @Route({
    access: 'admin',
    summary: 'See what was pushed to a user or held back, the newest first',
    answer: 'NotificationEventList',
  })
  async list(
    @Param() { id }: IdParams,
    @Query() query: ListQuery,
  ): Promise<List<NotificationEvent>> {
    if ((await findUser(this.database.knex, { id })) === undefined) {
      throw new Problem('NOT_FOUND', accountMessages.noSuchUser());
    }
    return this.page(id, query);
  }

  private async page(userId: string, query: ListQuery): Promise<List<NotificationEvent>> {
    const { cursor, limit } = query;
    const before = parseListCursor(LIST, cursor);
    const rows = await notificationEvents(this.database, userId, { before, limit: limit + 1 });
    const last = rows.length > limit ? rows[limit - 1] : undefined;
    const next = last && formatListCursor(LIST, { number: last.raisedAt.getTime(), id: last.id });
    return { items: rows.slice(0, limit), next: next ?? null };
  }

  private async *all(userId: string): AsyncIterable<NotificationEvent> {
    let cursor: string | undefined;
    do {
      const { items, next } = await this.page(userId, { cursor, limit: LIST_MAX });
      yield* items;
      cursor = next ?? undefined;
    } while (cursor !== undefined);
  }
}
