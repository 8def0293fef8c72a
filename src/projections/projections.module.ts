import { Module } from '@nestjs/common';
import { ProjectionsController } from './projections.controller.js';
import { Replays } from './replays.js';

@Module({ controllers: [ProjectionsController], providers: [Replays] })
export class ProjectionsModule {}
