import { Body, Controller, Delete, Get, Param, Post, Query } from '@nestjs/common';
import { CommandBus } from '@nestjs/cqrs';
import { ApiTags } from '@nestjs/swagger';
import { noticeMessages } from '../../domain/messages/en/notice.js';
import { Database } from '../../infra/postgres/database.js';
import { Audit, type AuditNote } from '../admin/admin-request.js';
import { IdParams } from '../http/id-params.js';
import { formatListCursor, parseListCursor, type List } from '../http/list-cursor.js';
import { Problem } from '../http/problem.js';
import { Route } from '../http/route.js';
import { noticeRequest } from './notice-request.js';
import { PublishedQuery, PublishNoticeDto } from './notices.dto.js';
import { PublishNotice, type Publication } from './publish-notice.handler.js';
import { countedNotices, type CountedNotice } from './published-notices.js';
import { WithdrawNotice } from './withdraw-notice.handler.js';

const PUBLISHERS = { access: 'admin', roles: ['publisher'] } as const;

@ApiTags('Notices')
@Controller('v1/admin/notices')
export class AdminNoticesController {
  constructor(
    private readonly commands: CommandBus,
    private readonly database: Database,
  ) {}

  @Post()
  @Route({ ...PUBLISHERS, summary: 'Publish a notice', answer: 'Publication' })
  async publish(@Body() body: PublishNoticeDto, @Audit() note: AuditNote): Promise<Publication> {
    const { channel, target } = body;
    note({ channel, ...(target.userId && { userId: target.userId }) });
    const publication = await this.commands.execute(
      new PublishNotice(channel, noticeRequest(body)),
    );
    note({ noticeId: publication.id });
    return publication;
  }

  @Get()
  @Route({
    ...PUBLISHERS,
    summary: 'List notices, the newest first',
    answer: 'PublishedNoticeList',
  })
  async list(
    @Query() { cursor, limit, channel, userId }: PublishedQuery,
    @Audit() note: AuditNote,
  ): Promise<List<CountedNotice>> {
    note({ userId: userId ?? null });
    const before = parseListCursor('published', cursor);
    const found = await countedNotices(this.database, {
      channel,
      userId,
      before,
      limit: limit + 1,
    });
    const last = found.length > limit ? found[limit - 1] : undefined;
    const next = last && formatListCursor('published', { number: last.sequence, id: last.id });
    return { items: found.slice(0, limit), next: next ?? null };
  }

  @Get(':id')
  @Route({ ...PUBLISHERS, summary: 'Show a notice, with its counts', answer: 'PublishedNotice' })
  async one(@Param() { id }: IdParams, @Audit() note: AuditNote): Promise<CountedNotice> {
    const [found] = await countedNotices(this.database, { id, limit: 1 });
    if (found === undefined) throw new Problem('NOT_FOUND', noticeMessages.noSuchNotice());
    note({ userId: found.target.userId ?? null });
    return found;
  }

  @Delete(':id')
  @Route({ ...PUBLISHERS, summary: 'Take a notice off every device', answer: 'PublishedNotice' })
  async withdraw(@Param() params: IdParams, @Audit() note: AuditNote): Promise<CountedNotice> {
    await this.commands.execute(new WithdrawNotice(await this.one(params, note)));
    return this.one(params, note);
  }
}
