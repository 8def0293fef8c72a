import { Controller, Get, Param, Post, Query, Res } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { mediaType, type Media } from '../../domain/media/media.js';
import { HeadStore } from '../../projections/state/head-store.js';
import { TextField } from '../http/dto-fields.js';
import { IdParams } from '../http/id-params.js';
import { Problem } from '../http/problem.js';
import { CurrentCaller, Route, type Caller } from '../http/route.js';
import { Settings } from '../settings/settings.js';
import { uploadView, type MediaUsage, type Playback } from './media-schemas.js';
import { PlaybackTickets } from './playback-tickets.js';
import { sendVideo } from './send-video.js';
import { Transfers } from './transfers.js';
import { Uploads } from './uploads.js';

const VIDEO = { answer: 'Video', contentType: 'video/*', description: 'It takes one `Range`.' };

class TicketQuery {
  @TextField(1, 200)
  ticket!: string;
}

/** None of these asks the plan: a user who has left Pro keeps their videos. */
@ApiTags('Video')
@Controller('v1/media')
export class MediaController {
  constructor(
    private readonly uploads: Uploads,
    private readonly heads: HeadStore,
    private readonly tickets: PlaybackTickets,
    private readonly transfers: Transfers,
    private readonly settings: Settings,
  ) {}

  @Get('usage')
  @Route({
    access: 'user',
    summary: 'See what takes up video storage',
    answer: 'MediaUsage',
    limit: { count: 120, seconds: 600 },
  })
  async usage(@CurrentCaller() { userId }: Caller): Promise<MediaUsage> {
    const uploads = (await this.uploads.list(userId)).map(uploadView);
    const usedBytes = uploads.reduce((sum, { bytes }) => sum + bytes, 0);
    return { usedBytes, capBytes: this.settings.productValues.mediaCapBytes, uploads };
  }

  @Get(':id/content')
  @Route({ access: 'user', summary: 'Download a video', ...VIDEO })
  content(
    @CurrentCaller() { userId }: Caller,
    @Param() { id }: IdParams,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    return this.send(userId, id, reply);
  }

  @Post(':id/playback')
  @Route({ access: 'user', summary: 'Get an address for a video player', answer: 'Playback' })
  async playback(@CurrentCaller() caller: Caller, @Param() { id }: IdParams): Promise<Playback> {
    await this.find(caller.userId, id);
    return this.tickets.issue(caller, id);
  }

  @Get(':id/play')
  @Route({ access: 'public', summary: "Play a video with its owner's ticket", ...VIDEO })
  async play(
    @Param() { id }: IdParams,
    @Query() { ticket }: TicketQuery,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    await this.send(await this.tickets.ownerOf(id, ticket), id, reply);
  }

  private async send(userId: string, id: string, reply: FastifyReply): Promise<void> {
    this.transfers.admit(userId, reply);
    await sendVideo(reply, await this.find(userId, id), this.uploads.parts);
  }

  private async find(userId: string, entityId: string): Promise<Media> {
    const ref = { entityType: mediaType.name, entityId };
    const data = await this.heads.read(userId, (state) => state.entity(ref)?.data);
    if (!data) throw new Problem('NOT_FOUND');
    return data as Media;
  }
}
