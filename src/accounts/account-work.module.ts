import {
  Inject,
  Module,
  type OnApplicationBootstrap,
  type OnApplicationShutdown,
} from '@nestjs/common';
import { Clock } from '../../infra/clock.js';
import { sweepExpired } from '../../infra/identity/sweep.js';
import { describeError, type Logger } from '../../infra/logger.js';
import { Database } from '../../infra/postgres/database.js';
import { Wakeup } from '../../infra/wakeup.js';
import { LOGGER } from '../platform/tokens.js';
import { Settings } from '../settings/settings.js';
import { MailSender } from './email/mail-sender.js';

const POLL_MS = 250;
const SWEEP_MS = 10 * 60_000;

/** A worker's share of accounts: it sends queued mail and removes expired rows. It needs no lease. */
@Module({ providers: [MailSender] })
export class AccountWorkModule implements OnApplicationBootstrap, OnApplicationShutdown {
  private readonly stopping = new AbortController();
  private readonly wakeup = new Wakeup();
  private running: Promise<void> | undefined;
  private sweptAt = -Infinity;

  constructor(
    private readonly sender: MailSender,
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
    this.running = this.run();
  }

  async onApplicationShutdown(): Promise<void> {
    this.stopping.abort();
    this.wakeup.wake();
    await this.running;
  }

  private async run(): Promise<void> {
    let failing = false;
    while (!this.stopping.signal.aborted) {
      let more = false;
      try {
        more = await this.step();
        failing = false;
      } catch (error) {
        if (!failing) this.logger.warn(describeError(error), 'account work failed; retrying');
        failing = true;
      }
      if (!more) await this.wakeup.sleep(POLL_MS);
    }
  }

  private async step(): Promise<boolean> {
    const now = this.clock.now();
    if (now - this.sweptAt >= SWEEP_MS) {
      this.sweptAt = now;
      await sweepExpired(this.database.knex, now);
    }
    return this.sender.sendDue(this.stopping.signal);
  }
}
