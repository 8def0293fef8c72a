import { Module } from '@nestjs/common';
import { NotificationStates } from '../notifications/notification-states.js';
import { AlertFacts } from './alert-facts.js';
import { ApnsWork } from './apns-work.js';

@Module({ providers: [ApnsWork, AlertFacts, NotificationStates], exports: [ApnsWork] })
export class ApnsWorkModule {}
