import { Module } from '@nestjs/common';
import { Eraser } from './eraser.js';
import { PurgeSteps } from './purge-steps.js';

/** For modules that workers load. A step that only an API node registers would never run. */
@Module({ providers: [Eraser, PurgeSteps], exports: [Eraser, PurgeSteps] })
export class ErasureModule {}
