import { Controller, Get, Query, Res } from '@nestjs/common';
import { QueryBus } from '@nestjs/cqrs';
import { ApiResponse, ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { Route } from '../http/route.js';
import { CatalogQuery } from './catalog.dto.js';
import { PullCatalog } from './pull-catalog.handler.js';
import { sendCacheable } from './send-cacheable.js';

@ApiTags('Catalog')
@Controller('v1')
export class CatalogController {
  constructor(private readonly queries: QueryBus) {}

  @Get('catalog/pull')
  @Route({ access: 'public', summary: 'Get the default moves and demo flows', answer: 'Page' })
  @ApiResponse({ status: 304, description: 'The page still has the ETag in `If-None-Match`' })
  async pull(@Query() query: CatalogQuery, @Res() reply: FastifyReply): Promise<void> {
    await sendCacheable(reply, await this.queries.execute(new PullCatalog(query)));
  }
}
