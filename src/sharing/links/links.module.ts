import { Module } from '@nestjs/common';
import { InboxFactsReader } from '../inbox/inbox-facts.js';
import { LinkIssuer } from './link-issuer.js';
import { LinkOpener } from './link-opener.js';
import { LinksController } from './links.controller.js';

@Module({ controllers: [LinksController], providers: [LinkIssuer, LinkOpener, InboxFactsReader] })
export class LinksModule {}
