import { Module } from '@nestjs/common';
import { InvitationFactsReader } from './invitation-facts.js';

@Module({ providers: [InvitationFactsReader] })
export class SharesModule {}
