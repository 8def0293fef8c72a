import { Module } from '@nestjs/common';
import { ErasureModule } from '../accounts/erasure/erasure.module.js';
import { PurgeSteps } from '../accounts/erasure/purge-steps.js';
import { MediaSweepJob } from './media-sweep.job.js';
import { Uploads } from './uploads.js';

@Module({ imports: [ErasureModule], providers: [Uploads, MediaSweepJob], exports: [MediaSweepJob] })
export class MediaWorkModule {
  constructor(steps: PurgeSteps, uploads: Uploads) {
    steps.register('videos', (userId) => uploads.parts.purge(userId));
  }
}
