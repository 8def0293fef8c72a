import { Injectable } from '@nestjs/common';
import type { Knex } from 'knex';
import type { LinkPurpose } from '../../../domain/accounts/account-mail.js';
import { Clock } from '../../../infra/clock.js';
import { unconfirmIdentities } from '../../../infra/identity/identity-store.js';
import { linkTokenOwner, voidLinks } from '../../../infra/identity/link-token-store.js';
import {
  adoptPendingEmail,
  findUser,
  lockUser,
  markEmailVerified,
  type User,
} from '../../../infra/identity/user-store.js';
import { Database } from '../../../infra/postgres/database.js';
import { Problem } from '../../http/problem.js';
import { AttemptLimits } from '../attempt-limits.js';
import { signedIn } from '../signed-in-user.js';
import { Outbox } from './outbox.js';

/** Sends the links that show who reads an address, and takes them back. */
@Injectable()
export class EmailLinks {
  constructor(
    private readonly database: Database,
    private readonly limits: AttemptLimits,
    private readonly outbox: Outbox,
    private readonly clock: Clock,
  ) {}

  resendVerification(userId: string): Promise<void> {
    return this.database.knex.transaction(async (trx) => {
      const user = signedIn(await lockUser(trx, { id: userId }));
      const email = user.pendingEmail ?? (user.emailVerified ? null : user.email);
      if (email === null) return;
      await this.limits.spendMail(trx, email, 'verifyEmail');
      await this.outbox.queue(trx, userId, 'verifyEmail');
    });
  }

  /** An unknown address is counted, and waits for a commit, just as a known one does. */
  requestReset(email: string): Promise<void> {
    return this.database.knex.transaction(async (trx) => {
      const user = await lockUser(trx, { email });
      await this.limits.spendMail(trx, email, 'resetPassword');
      if (user?.disabled === false) await this.outbox.queue(trx, user.id, 'resetPassword');
    });
  }

  /** Whose link it is. Looking does not use it up. */
  async owner(token: string, purpose: LinkPurpose, knex: Knex = this.database.knex): Promise<User> {
    const id = await linkTokenOwner(knex, { token, purpose }, this.clock.now());
    const user = id === undefined ? undefined : await findUser(knex, { id });
    if (user === undefined || user.disabled) throw new Problem('INVALID_LINK');
    return user;
  }

  /** Uses the link up, with all others of its kind. Either kind proves the address. */
  async redeem(trx: Knex.Transaction, token: string, purpose: LinkPurpose): Promise<User> {
    const { id } = await this.owner(token, purpose, trx);
    await lockUser(trx, { id });
    // Another request may have used it while this one waited for the lock.
    const user = await this.owner(token, purpose, trx);
    await voidLinks(trx, id, [purpose, 'verifyEmail']);
    if (user.pendingEmail !== null) {
      if (!(await adoptPendingEmail(trx, id))) throw new Problem('EMAIL_TAKEN');
      await unconfirmIdentities(trx, id);
    }
    await markEmailVerified(trx, id, this.clock.now());
    return user;
  }

  async verify(token: string): Promise<void> {
    await this.database.knex.transaction((trx) => this.redeem(trx, token, 'verifyEmail'));
  }
}
