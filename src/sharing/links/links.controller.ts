import { Controller, Get, Header, Param, Res, UseFilters } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import * as z from 'zod';
import { sharingMessages } from '../../../domain/messages/en/sharing.js';
import { deepLinkOf } from '../../../domain/sharing/links/link-token.js';
import { sharedFlowSchema, type SharedFlow } from '../../../domain/sharing/links/shared-flow.js';
import { Problem } from '../../http/problem.js';
import { Route } from '../../http/route.js';
import { named } from '../../openapi/named-schemas.js';
import { LinkOpener } from './link-opener.js';
import { SharePageFilter } from './page/share-page.filter.js';
import { sendSharePage } from './page/share-page.js';

named('SharedFlow', sharedFlowSchema.extend({ deepLink: z.string() }));

const limit = { count: 300, seconds: 60 };

@ApiTags('Share links')
@Controller()
export class LinksController {
  constructor(private readonly links: LinkOpener) {}

  @Get('v1/links/:token')
  @Header('x-robots-tag', 'noindex')
  @Route({ access: 'public', summary: 'A shared flow, as it is now', answer: 'SharedFlow', limit })
  async open(@Param('token') token: string): Promise<SharedFlow & { deepLink: string }> {
    const opened = await this.links.open(token, 'whole');
    if (opened === undefined) throw new Problem('NOT_FOUND', sharingMessages.deadLink());
    if (opened.shared === 'tooLarge') throw new Problem('FLOW_TOO_LARGE');
    return { ...opened.shared, deepLink: deepLinkOf(token.toLowerCase()) };
  }

  @Get('s/:token')
  @UseFilters(SharePageFilter)
  @Route({
    access: 'public',
    summary: 'The page that a share link opens',
    answer: 'WebPage',
    contentType: 'text/html',
    limit,
  })
  async page(@Param('token') token: string, @Res() reply: FastifyReply): Promise<void> {
    sendSharePage(reply, await this.open(token));
  }
}
