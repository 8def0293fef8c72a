import { Command, CommandHandler, type ICommandHandler } from '@nestjs/cqrs';
import { Clock } from '../../../infra/clock.js';
import { closeAccounts } from '../../../infra/identity/close-account.js';
import { queueRevocation } from '../../../infra/identity/revocation-queue.js';
import type { Caller } from '../../http/route.js';
import { AttemptLimits } from '../attempt-limits.js';
import type { OwnerProofDto } from '../owner-proof.dto.js';
import { OwnerProofs } from '../owner-proofs.js';
import { Sessions } from '../sessions.js';

export class DeleteAccount extends Command<void> {
  constructor(
    readonly caller: Caller,
    readonly proof: OwnerProofDto,
  ) {
    super();
  }
}

/** One transaction, which needs neither the log nor a worker. The ledger then drives the rest. */
@CommandHandler(DeleteAccount)
export class DeleteAccountHandler implements ICommandHandler<DeleteAccount> {
  constructor(
    private readonly proofs: OwnerProofs,
    private readonly sessions: Sessions,
    private readonly limits: AttemptLimits,
    private readonly clock: Clock,
  ) {}

  async execute({ caller, proof }: DeleteAccount): Promise<void> {
    const redeem = await this.proofs.check(caller, proof);
    await this.sessions.transaction(async (trx, end) => {
      const { id: userId, email, pendingEmail } = await redeem(trx);
      const now = this.clock.now();
      await end({ userId });
      await queueRevocation(trx, userId, now);
      for (const subject of [userId, email, pendingEmail]) {
        if (subject !== null) await this.limits.clear(trx, subject);
      }
      await closeAccounts(trx, [userId], now);
    });
  }
}
