import { Controller, Get, Post, Query, Req, Res } from '@nestjs/common';
import { CommandBus, QueryBus } from '@nestjs/cqrs';
import { ApiBody, ApiResponse, ApiTags } from '@nestjs/swagger';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { Route } from '../http/route.js';
import { UserLocales } from '../http/user-locales.js';
import { CatalogBatchDto, CatalogQuery } from './catalog.dto.js';
import { EditCatalog, type CatalogAnswer } from './edit-catalog.handler.js';
import { PullCatalog } from './pull-catalog.handler.js';
import { readBatch } from './read-batch.js';
import { sendCacheable } from './send-cacheable.js';

@ApiTags('Catalog')
@Controller('v1')
export class CatalogController {
  constructor(
    private readonly commands: CommandBus,
    private readonly queries: QueryBus,
    private readonly locales: UserLocales,
  ) {}

  @Get('catalog/pull')
  @Route({ access: 'public', summary: 'Get the default moves and demo flows', answer: 'Page' })
  @ApiResponse({ status: 304, description: 'The page still has the ETag in `If-None-Match`' })
  async pull(@Query() query: CatalogQuery, @Res() reply: FastifyReply): Promise<void> {
    await sendCacheable(reply, await this.queries.execute(new PullCatalog(query)));
  }

  @Post('admin/catalog')
  @Route({
    access: 'admin',
    summary: 'Change the catalog, all or nothing',
    description: 'Unknown keys in the body, and all query parameters, are refused.',
    answer: 'CatalogAnswer',
  })
  @ApiBody({ type: CatalogBatchDto })
  async edit(
    @Req() request: FastifyRequest,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<CatalogAnswer> {
    const answer = await this.commands.execute(new EditCatalog(await readBatch(request)));
    return { ...answer, results: await this.locales.inResults(reply, answer.results) };
  }
}
