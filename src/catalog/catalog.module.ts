import { Module } from '@nestjs/common';
import { SyncModule } from '../sync/sync.module.js';
import './catalog-schemas.js';
import { CatalogWritesModule } from './catalog-writes.module.js';
import { CatalogController } from './catalog.controller.js';
import { EditCatalogHandler } from './edit-catalog.handler.js';
import { PullCatalogHandler } from './pull-catalog.handler.js';

@Module({
  imports: [SyncModule, CatalogWritesModule],
  controllers: [CatalogController],
  providers: [PullCatalogHandler, EditCatalogHandler],
})
export class CatalogModule {}
