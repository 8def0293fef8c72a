import { setTimeout as pause } from 'node:timers/promises';
import {
  Inject,
  Module,
  type OnApplicationBootstrap,
  type OnApplicationShutdown,
} from '@nestjs/common';
import { sweepAudit } from '../../infra/admin/audit-store.js';
import { trimRejections } from '../../infra/admin/rejection-store.js';
import { sweepTraffic } from '../../infra/admin/traffic-store.js';
import { Clock } from '../../infra/clock.js';
import { sweepExpired } from '../../infra/identity/sweep.js';
import { describeError, type Logger } from '../../infra/logger.js';
import { removeErasedMail } from '../../infra/mail/outbox-files.js';
import { Database } from '../../infra/postgres/database.js';
import { closeExpiredPlaygrounds } from '../console/playground-accounts.js';
import { LOGGER } from '../platform/tokens.js';
import { Settings } from '../settings/settings.js';
import { MailSender } from './email/mail-sender.js';
import { AppleRevocations } from './erasure/apple-revocations.js';
import { Providers } from './providers/providers.js';

const MAIL_POLL_MS = 250;
const REVOCATION_POLL_MS = 500;
const SWEEP_MS = 10 * 60_000;

/** A worker's share of accounts: queued mail, Apple's revocations and expired rows. It needs no lease. */
@Module({ providers: [MailSender, Providers, AppleRevocations] })
export class AccountWorkModule implements OnApplicationBootstrap, OnApplicationShutdown {
  private readonly stopping = new AbortController();
  private running: Promise<unknown> | undefined;
  private sweptAt = -Infinity;

  constructor(
    private readonly sender: MailSender,
    private readonly revocations: AppleRevocations,
    private readonly database: Database,
    private readonly settings: Settings,
    private readonly clock: Clock,
    @Inject(LOGGER) private readonly logger: Logger,
  ) {}

  onApplicationBootstrap(): void {
    const { mail, publicUrl } = this.settings;
    if (mail.smtpUrl !== undefined && publicUrl === undefined) {
      this.logger.warn(
        {},
        "HANDZ_PUBLIC_URL is not set, so links in mail use a node's own address",
      );
    }
    this.running = Promise.all([
      this.run(() => this.step(), MAIL_POLL_MS),
      this.run(() => this.revocations.revokeDue(), REVOCATION_POLL_MS),
    ]);
  }

  async onApplicationShutdown(): Promise<void> {
    this.stopping.abort();
    await this.running;
  }

  private async run(step: () => Promise<boolean>, pollMs: number): Promise<void> {
    const { signal } = this.stopping;
    let failing = false;
    while (!signal.aborted) {
      let more = false;
      try {
        more = await step();
        failing = false;
      } catch (error) {
        if (!failing) this.logger.warn(describeError(error), 'account work failed; retrying');
        failing = true;
      }
      if (!more) await pause(pollMs, undefined, { signal }).catch(() => undefined);
    }
  }

  private async step(): Promise<boolean> {
    const now = this.clock.now();
    if (now - this.sweptAt >= SWEEP_MS) {
      this.sweptAt = now;
      await sweepExpired(this.database.knex, now);
      await sweepAudit(this.database, now);
      await sweepTraffic(this.database, now);
      await trimRejections(this.database, now);
      await closeExpiredPlaygrounds(this.database.knex, now);
      // The worker that ran an erasure could reach only its own folder.
      await removeErasedMail(this.database, this.settings.dataDir);
    }
    return this.sender.sendDue(this.stopping.signal);
  }
}
