import { Module } from '@nestjs/common';
import { attachMedia, recoverMedia, uploadIdOf } from '../../domain/media/attach-media.js';
import { Clock } from '../../infra/clock.js';
import { claimUpload } from '../../infra/media/upload-rows.js';
import { Database } from '../../infra/postgres/database.js';
import { AccountsModule } from '../accounts/accounts.module.js';
import { ExportSections } from '../accounts/export/export-sections.js';
import { OpFacts } from '../platform/op-facts.js';
import { uploadView } from './media-schemas.js';
import { MediaController } from './media.controller.js';
import { PlaybackTickets } from './playback-tickets.js';
import { Transfers } from './transfers.js';
import { UploadsController } from './uploads.controller.js';
import { Uploads } from './uploads.js';

@Module({
  imports: [AccountsModule],
  controllers: [UploadsController, MediaController],
  providers: [Uploads, Transfers, PlaybackTickets],
})
export class MediaModule {
  constructor(
    facts: OpFacts,
    sections: ExportSections,
    uploads: Uploads,
    database: Database,
    clock: Clock,
  ) {
    for (const { opType } of [attachMedia, recoverMedia]) {
      facts.register(opType, async (userId, op) => {
        const id = uploadIdOf(op);
        if (id === undefined) return undefined;
        return claimUpload(database, { userId, id, opId: op.opId }, clock.now());
      });
    }
    sections.register('uploads', async (userId) => (await uploads.list(userId)).map(uploadView));
  }
}
