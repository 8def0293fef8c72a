import {
  Inject,
  Module,
  type OnApplicationBootstrap,
  type OnApplicationShutdown,
} from '@nestjs/common';
import type { Logger } from '../../infra/logger.js';
import { PollingLoop, type PolledWork } from '../platform/polling-loop.js';
import { LOGGER } from '../platform/tokens.js';
import { Settings } from '../settings/settings.js';
import { MailSender } from './email/mail-sender.js';
import { AppleRevocations } from './erasure/apple-revocations.js';
import { Providers } from './providers/providers.js';

const MAIL_POLL_MS = 250;
const REVOCATION_POLL_MS = 500;

/** A worker's share of accounts: queued mail and Apple's revocations. */
@Module({ providers: [MailSender, Providers, AppleRevocations] })
export class AccountWorkModule implements OnApplicationBootstrap, OnApplicationShutdown {
  private loops: PollingLoop[] = [];

  constructor(
    private readonly sender: MailSender,
    private readonly revocations: AppleRevocations,
    private readonly settings: Settings,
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
    const work: PolledWork[] = [
      { name: 'mail', pollMs: MAIL_POLL_MS, step: (stopping) => this.sender.sendDue(stopping) },
      {
        name: 'apple-revocations',
        pollMs: REVOCATION_POLL_MS,
        step: () => this.revocations.revokeDue(),
      },
    ];
    this.loops = work.map((it) => new PollingLoop(it, this.logger));
  }

  async onApplicationShutdown(): Promise<void> {
    await Promise.all(this.loops.map((loop) => loop.stop()));
  }
}
