import type { Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { Injectable } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { Knex } from 'knex';
import type { MailKind } from '../../../domain/accounts/account-mail.js';
import { Clock } from '../../../infra/clock.js';
import { queueMail } from '../../../infra/mail/mail-queue.js';
import { Settings } from '../../settings/settings.js';

/** Queues mail in the transaction that causes it. No request waits for a mail server. */
@Injectable()
export class Outbox {
  private nodeUrl = '';

  constructor(
    settings: Settings,
    { httpAdapter }: HttpAdapterHost,
    private readonly clock: Clock,
  ) {
    // Never the request's Host header, with which anyone could point a user's link at themselves.
    const host = ['0.0.0.0', '::'].includes(settings.host) ? 'localhost' : settings.host;
    const server = httpAdapter.getHttpServer() as Server;
    server.once('listening', () => {
      const { port } = server.address() as AddressInfo;
      this.nodeUrl = `http://${host.includes(':') ? `[${host}]` : host}:${port}`;
    });
  }

  queue(trx: Knex.Transaction, userId: string, kind: MailKind): Promise<void> {
    return queueMail(trx, { userId, kind, nodeUrl: this.nodeUrl }, this.clock.now());
  }
}
