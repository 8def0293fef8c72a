import { Module } from '@nestjs/common';
import { BoundedReads } from './bounded-reads.js';
import { ConflictHistory } from './conflict-history.js';
import { EntityHistory } from './entity-history.js';
import { HistoryController } from './history.controller.js';

@Module({
  controllers: [HistoryController],
  providers: [BoundedReads, EntityHistory, ConflictHistory],
})
export class HistoryModule {}
