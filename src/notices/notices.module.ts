import { Module } from '@nestjs/common';
import { CatalogWritesModule } from '../catalog/catalog-writes.module.js';
import { AdminNoticesController } from './admin-notices.controller.js';
import { ChannelsController } from './channels.controller.js';
import { ListNoticesHandler } from './list-notices.handler.js';
import { NoticeFacts } from './notice-facts.js';
import { NoticesController } from './notices.controller.js';
import { PublishNoticeHandler } from './publish-notice.handler.js';
import { WithdrawNoticeHandler } from './withdraw-notice.handler.js';

@Module({
  imports: [CatalogWritesModule],
  controllers: [NoticesController, AdminNoticesController, ChannelsController],
  providers: [PublishNoticeHandler, WithdrawNoticeHandler, ListNoticesHandler, NoticeFacts],
})
export class NoticesModule {}
