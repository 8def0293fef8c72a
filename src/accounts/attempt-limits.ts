import { createHmac } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import type { Knex } from 'knex';
import type { LinkPurpose } from '../../domain/accounts/account-mail.js';
import { loginThrottle, MAIL_THROTTLE } from '../../domain/accounts/throttle.js';
import { accountMessages } from '../../domain/messages/en/account.js';
import { Clock } from '../../infra/clock.js';
import {
  clearAttempts,
  hasLane,
  openLane,
  spendAttempt,
  type Counter,
} from '../../infra/identity/attempt-store.js';
import { isKnownDevice } from '../../infra/identity/device-store.js';
import type { User } from '../../infra/identity/user-store.js';
import { KeyedQueue } from '../../infra/keyed-queue.js';
import { passwordMatches } from '../../infra/passwords.js';
import { Database } from '../../infra/postgres/database.js';
import { Problem } from '../http/problem.js';
import { Secrets } from '../platform/tokens.js';
import { Settings } from '../settings/settings.js';

const NETWORK = 'network ';

export interface PasswordAttempt {
  readonly email: string;
  readonly deviceId: string;
  readonly password: string;
  /** The caller's `addressKey`, at a login. */
  readonly network?: string;
}

/** Limits password guesses and requests for mail, across nodes, alike for every address. */
@Injectable()
export class AttemptLimits {
  private readonly queue = new KeyedQueue({ maxLength: 256, maxWaitMs: 30_000 });

  constructor(
    private readonly database: Database,
    private readonly settings: Settings,
    private readonly secrets: Secrets,
    private readonly clock: Clock,
  ) {}

  /**
   * Each device that the account knows has its own count, and all others share one. So a stranger
   * gains nothing by changing device or network, and cannot make the owner's devices wait.
   */
  async checkPassword(attempt: PasswordAttempt, user: User | undefined): Promise<boolean> {
    const { knex } = this.database;
    const counter = await this.counterOf(attempt);
    const throttle = loginThrottle(this.settings.productValues);
    // A guess is counted before it is checked, so guesses sent at once cannot pass the limit.
    // The queue keeps right ones sent at once from filling the count between them.
    return this.queue.run(`${counter.subject} ${counter.lane}`, async () => {
      const wait = await knex.transaction((trx) =>
        spendAttempt(trx, counter, throttle, this.clock.now()),
      );
      if (wait > 0) throw new Problem('LOGIN_THROTTLED', undefined, { retryAfterSeconds: wait });
      const matches = await passwordMatches(user?.passwordHash, attempt.password);
      if (!matches) return false;
      // The owner's other devices, which the reset signed out, need that lane too.
      if (counter.lane.startsWith(NETWORK)) await openLane(knex, counter, this.clock.now());
      else await clearAttempts(knex, counter);
      return true;
    });
  }

  /** For a signed-in user. It answers 403, since a 401 would tell the app that its session is over. */
  async confirmPassword(user: User, deviceId: string, password: string): Promise<void> {
    const attempt = { email: user.email ?? user.id, deviceId, password };
    if (!(await this.checkPassword(attempt, user))) throw new Problem('WRONG_PASSWORD');
  }

  async spendMail(trx: Knex.Transaction, email: string, purpose: LinkPurpose): Promise<void> {
    const counter = { subject: this.subjectOf(email), lane: purpose };
    const wait = await spendAttempt(trx, counter, MAIL_THROTTLE, this.clock.now());
    if (wait === 0) return;
    const detail = accountMessages.tooMuchMail();
    throw new Problem('RATE_LIMITED', detail, { retryAfterSeconds: wait });
  }

  clear(knex: Knex, email: string | null): Promise<void> {
    return clearAttempts(knex, { subject: this.subjectOf(email ?? '') });
  }

  /** A stranger can fill the shared count again at once, so the owner's network gets its own. */
  async afterReset(knex: Knex, email: string | null, network: string): Promise<void> {
    await this.clear(knex, email);
    await openLane(knex, this.ofNetwork(email ?? '', network), this.clock.now());
  }

  private async counterOf({ email, deviceId, network }: PasswordAttempt): Promise<Counter> {
    const { knex } = this.database;
    const subject = this.subjectOf(email);
    if (await isKnownDevice(knex, email, deviceId)) return { subject, lane: `device ${deviceId}` };
    const own = network === undefined ? undefined : this.ofNetwork(email, network);
    return own && (await hasLane(knex, own)) ? own : { subject, lane: 'strangers' };
  }

  private ofNetwork(email: string, network: string): Counter {
    return { subject: this.subjectOf(email), lane: NETWORK + this.subjectOf(network) };
  }

  /** People mistype addresses, and type passwords in their place, so none is stored as typed. */
  private subjectOf(email: string): string {
    return createHmac('sha256', this.secrets.signing)
      .update(`attempts ${email}`)
      .digest('base64url');
  }
}
