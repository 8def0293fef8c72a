import { Injectable } from '@nestjs/common';
import { accountDataMessages } from '../../../domain/messages/en/account-data.js';
import { voidLinks } from '../../../infra/identity/link-token-store.js';
import { findUser, setPendingEmail } from '../../../infra/identity/user-store.js';
import { Database } from '../../../infra/postgres/database.js';
import { Problem } from '../../http/problem.js';
import type { Caller } from '../../http/route.js';
import { AttemptLimits } from '../attempt-limits.js';
import { OwnerProofs } from '../owner-proofs.js';
import type { AddEmailDto } from './email.dto.js';
import { Outbox } from './outbox.js';

/** Gives an address to an account that a provider made without one. */
@Injectable()
export class EmailAdditions {
  constructor(
    private readonly database: Database,
    private readonly proofs: OwnerProofs,
    private readonly limits: AttemptLimits,
    private readonly outbox: Outbox,
  ) {}

  /** The address is only pending until its link is used, so a mistyped one can be replaced. */
  async add(caller: Caller, body: AddEmailDto): Promise<void> {
    const { email } = body;
    const redeem = await this.proofs.check(caller, body);
    await this.database.knex.transaction(async (trx) => {
      const user = await redeem(trx);
      if (user.email !== null) {
        throw Problem.invalid({ path: 'email', message: accountDataMessages.hasEmail() });
      }
      if (await findUser(trx, { email })) throw new Problem('EMAIL_TAKEN');
      await this.limits.spendMail(trx, email, 'verifyEmail');
      await voidLinks(trx, user.id);
      await setPendingEmail(trx, user.id, email);
      await this.outbox.queue(trx, user.id, 'verifyEmail');
    });
  }
}
