import { Inject, Injectable } from '@nestjs/common';
import { isRelay, type Provider } from '../../../domain/accounts/linking.js';
import { signInMessages } from '../../../domain/messages/en/sign-in.js';
import * as identities from '../../../infra/identity/identity-store.js';
import { findUser, lockUser } from '../../../infra/identity/user-store.js';
import { describeError, type Logger } from '../../../infra/logger.js';
import { Database } from '../../../infra/postgres/database.js';
import { Problem } from '../../http/problem.js';
import type { Caller } from '../../http/route.js';
import { LOGGER } from '../../platform/tokens.js';
import { Outbox } from '../email/outbox.js';
import { OwnerProofs } from '../owner-proofs.js';
import { Sessions } from '../sessions.js';
import { signedIn } from '../signed-in-user.js';
import type { LinkProviderDto } from './providers.dto.js';
import { Providers } from './providers.js';

/** Adds and removes providers at the wish of a user who is signed in. */
@Injectable()
export class ProviderLinks {
  constructor(
    private readonly database: Database,
    private readonly providers: Providers,
    private readonly sessions: Sessions,
    private readonly proofs: OwnerProofs,
    private readonly outbox: Outbox,
    @Inject(LOGGER) private readonly logger: Logger,
  ) {}

  /** A link is a new way in, so it takes a verified address and the owner's proof. */
  async link(caller: Caller, provider: Provider, body: LinkProviderDto): Promise<void> {
    const { knex } = this.database;
    const { userId } = caller;
    const proof = await this.providers.verify(provider, body);
    const user = signedIn(await findUser(knex, { id: userId }));
    if (!user.emailVerified) throw new Problem('EMAIL_NOT_VERIFIED');
    const redeem = await this.proofs.check(caller, body.proof, 'proof.');
    await knex.transaction(async (trx) => {
      await this.providers.spend(trx, proof);
      await redeem(trx);
      if ((await identities.findIdentity(trx, proof))?.userId === userId) return;
      const linked = await identities.identitiesOf(trx, userId);
      const voucher = linked.find((it) => it.provider === body.proof.provider);
      const inserted = await identities.insertIdentity(trx, {
        provider,
        subject: proof.subject,
        userId,
        // A sign-in that a reset would unlink cannot add one that outlasts the reset.
        confirmed: body.proof.password !== undefined || voucher?.confirmed === true,
        relayEmail: isRelay(proof) ? proof.email : null,
        authorisedAt: new Date(proof.issuedAt),
      });
      if (!inserted) throw new Problem('ALREADY_LINKED');
      await this.outbox.queue(trx, userId, `${provider}Linked`);
    });
    await this.providers.keepGrant(proof, body.authorizationCode);
  }

  async unlink({ userId, sessionId }: Caller, provider: Provider): Promise<void> {
    const removed = await this.sessions.transaction(async (trx, end) => {
      const { passwordHash, email } = signedIn(await lockUser(trx, { id: userId }));
      const linked = await identities.identitiesOf(trx, userId);
      const identity = linked.find((it) => it.provider === provider);
      if (identity === undefined) throw new Problem('NOT_FOUND', signInMessages.notLinked());
      if (passwordHash === null && linked.length === 1) throw new Problem('LAST_SIGN_IN_METHOD');
      if (email !== null && identity.relayEmail === email) {
        throw new Problem('LAST_SIGN_IN_METHOD', signInMessages.relayAddress());
      }
      await identities.deleteIdentities(trx, { userId, provider });
      await end({ userId, method: provider, exceptSessionId: sessionId });
      return identity;
    });
    await this.providers.revokeGrant(removed).catch((error: unknown) => {
      this.logger.warn({ userId, ...describeError(error) }, "Apple's token not revoked");
    });
  }
}
