import { Module } from '@nestjs/common';
import { CatalogWriter } from './catalog-writer.js';
import { StarterCatalog } from './starter-catalog.js';

/** Apart from the routes, which import the accounts, so that a signup can seed the catalog. */
@Module({ providers: [CatalogWriter, StarterCatalog], exports: [CatalogWriter, StarterCatalog] })
export class CatalogWritesModule {}
