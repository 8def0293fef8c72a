import { Module } from '@nestjs/common';
import { NotificationStates } from '../notifications/notification-states.js';
import { AlertFacts } from './alert-facts.js';
import { PushWork } from './push-work.js';

@Module({ providers: [PushWork, AlertFacts, NotificationStates], exports: [PushWork] })
export class PushWorkModule {}
