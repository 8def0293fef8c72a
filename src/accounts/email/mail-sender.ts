import { Inject, Injectable } from '@nestjs/common';
import { hasLink, LINK_PATHS } from '../../../domain/accounts/account-mail.js';
import type { Locale } from '../../../domain/messages/locales.js';
import { DAY_MS } from '../../../domain/time/calendar.js';
import { Clock } from '../../../infra/clock.js';
import { identitiesOf } from '../../../infra/identity/identity-store.js';
import { issueLinkToken } from '../../../infra/identity/link-token-store.js';
import { lockUser } from '../../../infra/identity/user-store.js';
import { describeError, type Logger } from '../../../infra/logger.js';
import * as queue from '../../../infra/mail/mail-queue.js';
import { RecipientRefusedError, type Mail, type Mailer } from '../../../infra/mail/mailer.js';
import { Database } from '../../../infra/postgres/database.js';
import { UserLocales } from '../../http/user-locales.js';
import { LOGGER } from '../../platform/tokens.js';
import { Settings } from '../../settings/settings.js';
import { mailContent } from './mail-content.js';

const AT_ONCE = 4;
const SEND_TIMEOUT_MS = 60_000;
const CLAIM_MS = 2 * SEND_TIMEOUT_MS;
const FIRST_RETRY_MS = 5_000;
const LONGEST_RETRY_MS = 15 * 60_000;
const GIVE_UP_MS = 3 * DAY_MS;

/** Sends queued mail at least once. Any number of nodes may do so together. */
@Injectable()
export class MailSender {
  private mailer: Promise<Mailer> | undefined;

  constructor(
    private readonly database: Database,
    private readonly settings: Settings,
    private readonly clock: Clock,
    private readonly locales: UserLocales,
    @Inject(LOGGER) private readonly logger: Logger,
  ) {}

  /** True if more may be due. */
  async sendDue(stopping: AbortSignal): Promise<boolean> {
    const now = this.clock.now();
    const claim = { now, until: now + CLAIM_MS, limit: AT_ONCE };
    const due = await queue.claimMail(this.database, claim);
    const results = await Promise.allSettled(due.map((queued) => this.attempt(queued, stopping)));
    for (const result of results) if (result.status === 'rejected') throw result.reason;
    return due.length === AT_ONCE;
  }

  private async attempt(queued: queue.QueuedMail, stopping: AbortSignal): Promise<void> {
    const { knex } = this.database;
    const { id, userId, kind, attempts } = queued;
    try {
      const mail = await this.compose(queued, await this.locales.of(userId));
      if (mail !== undefined) await this.send(mail, stopping);
    } catch (error) {
      const now = this.clock.now();
      if (stopping.aborted) return queue.postponeMail(knex, id, now);
      const { responseCode } = error as { responseCode?: number };
      const fields = { userId, kind, attempts, responseCode, ...describeError(error) };
      if (!(error instanceof RecipientRefusedError) && now - +queued.queuedAt < GIVE_UP_MS) {
        const wait = Math.min(LONGEST_RETRY_MS, FIRST_RETRY_MS * 2 ** (attempts - 1));
        await queue.postponeMail(knex, id, now + wait);
        return this.logger.warn(fields, 'mail not sent; retrying');
      }
      this.logger.error(fields, 'mail not sent; given up');
    }
    await queue.removeMail(knex, id);
  }

  /** Undefined when the mail is no longer wanted. */
  private compose(
    { id, userId, kind, nodeUrl }: queue.QueuedMail,
    locale: Locale,
  ): Promise<Mail | undefined> {
    return this.database.knex.transaction(async (trx) => {
      // Under the user's lock, so that no link is made after a reset has voided them all.
      const user = await lockUser(trx, { id: userId });
      const email = user?.email ?? (kind === 'verifyEmail' ? user?.pendingEmail : null);
      if (!email || !(await queue.isQueued(trx, id))) return undefined;
      // The reserved domain of throwaway accounts, which no mail can reach.
      if (email.endsWith('.invalid')) return undefined;
      const identities = await identitiesOf(trx, userId);
      if (identities.some((it) => it.relayEmail === email && !it.forwardsMail)) return undefined;
      const now = this.clock.now();
      let link: string | undefined;
      if (hasLink(kind)) {
        const token = await issueLinkToken(trx, { userId, purpose: kind }, now);
        link = `${this.settings.publicUrl ?? nodeUrl}${LINK_PATHS[kind]}?token=${token}`;
      }
      return {
        id,
        userId,
        date: new Date(now),
        to: email,
        ...mailContent(kind, email, link, locale),
      };
    });
  }

  private async send(mail: Mail, stopping: AbortSignal): Promise<void> {
    const { smtpUrl, from } = this.settings.mail;
    this.mailer ??= import('../../../infra/mail/nodemailer-mailers.js').then((mailers) =>
      smtpUrl ? mailers.smtpMailer(smtpUrl, from) : mailers.fileMailer(this.settings.dataDir, from),
    );
    const mailer = await this.mailer;
    stopping.throwIfAborted();
    const cut = new AbortController();
    const abort = (): void => cut.abort();
    const timer = setTimeout(abort, SEND_TIMEOUT_MS);
    stopping.addEventListener('abort', abort);
    try {
      await mailer.send(mail, cut.signal);
    } finally {
      clearTimeout(timer);
      stopping.removeEventListener('abort', abort);
    }
  }
}
