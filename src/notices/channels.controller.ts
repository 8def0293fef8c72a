import { Body, Controller, Delete, Get, Param, Put } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { noticeMessages } from '../../domain/messages/en/notice.js';
import { GENERAL, type Channel } from '../../domain/notices/channel.js';
import { deleteChannel, listChannels, saveChannel } from '../../infra/notices/channel-store.js';
import { Database } from '../../infra/postgres/database.js';
import { Audit, type AuditNote } from '../admin/admin-request.js';
import type { List } from '../http/list-cursor.js';
import { Problem } from '../http/problem.js';
import { Route } from '../http/route.js';
import { ChannelDto, ChannelParams } from './notices.dto.js';

@ApiTags('Notices')
@Controller('v1/admin/channels')
export class ChannelsController {
  constructor(private readonly database: Database) {}

  @Get()
  @Route({
    access: 'admin',
    roles: ['publisher'],
    audit: false,
    summary: 'List the channels of notices',
    answer: 'NoticeChannelList',
  })
  async list(): Promise<List<Channel>> {
    return { items: await listChannels(this.database.knex), next: null };
  }

  @Put(':name')
  @Route({
    access: 'admin',
    summary: 'Make or change a channel',
    description: 'A field that is left out keeps its value. Published notices do not change.',
    answer: 'NoticeChannel',
  })
  async save(
    @Param() { name }: ChannelParams,
    @Body() changes: ChannelDto,
    @Audit() note: AuditNote,
  ): Promise<Channel> {
    const channel = await saveChannel(this.database.knex, name, changes);
    note({ ...channel, backlog: channel.backlog ?? 'all' });
    return channel;
  }

  @Delete(':name')
  @Route({
    access: 'admin',
    summary: 'Remove a channel',
    description: 'Its notices stay until they expire. `general` only goes back to its defaults.',
    status: 204,
  })
  async remove(@Param() { name }: ChannelParams): Promise<void> {
    if ((await deleteChannel(this.database.knex, name)) > 0 || name === GENERAL.name) return;
    throw new Problem('NOT_FOUND', noticeMessages.noSuchChannel({ name }));
  }
}
