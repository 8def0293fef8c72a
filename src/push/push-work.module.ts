import { Module } from '@nestjs/common';
import { AlertFacts } from './alert-facts.js';
import { PushWork } from './push-work.js';

@Module({ providers: [PushWork, AlertFacts], exports: [PushWork] })
export class PushWorkModule {}
