import { Query, QueryHandler, type IQueryHandler } from '@nestjs/cqrs';
import { CATALOG_STREAM } from '../../domain/catalog/catalog-stream.js';
import { pageJson } from '../sync/pull/page.js';
import { Pages } from '../sync/pull/pages.js';
import { pageRequest } from '../sync/sync.dto.js';
import type { CatalogQuery } from './catalog.dto.js';
import { StarterCatalog } from './starter-catalog.js';

/** Resolves to the page's JSON. */
export class PullCatalog extends Query<string> {
  constructor(readonly query: CatalogQuery) {
    super();
  }
}

@QueryHandler(PullCatalog)
export class PullCatalogHandler implements IQueryHandler<PullCatalog> {
  constructor(
    private readonly pages: Pages,
    private readonly starter: StarterCatalog,
  ) {}

  async execute({ query }: PullCatalog): Promise<string> {
    const request = pageRequest(CATALOG_STREAM, query);
    await this.starter.ensure();
    return pageJson(request, await this.pages.read(request));
  }
}
