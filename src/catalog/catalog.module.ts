import { Module } from '@nestjs/common';
import { SyncModule } from '../sync/sync.module.js';
import { CatalogController } from './catalog.controller.js';
import { PullCatalogHandler } from './pull-catalog.handler.js';

@Module({
  imports: [SyncModule],
  controllers: [CatalogController],
  providers: [PullCatalogHandler],
})
export class CatalogModule {}
