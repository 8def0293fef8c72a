import { Injectable } from '@nestjs/common';
import type { Knex } from 'knex';
import { accountDataMessages as messages } from '../../domain/messages/en/account-data.js';
import { findIdentity } from '../../infra/identity/identity-store.js';
import { findUser, lockUser, type User } from '../../infra/identity/user-store.js';
import { Database } from '../../infra/postgres/database.js';
import type { ProviderProof } from '../../infra/sign-in/token-verifier.js';
import { Problem } from '../http/problem.js';
import type { Caller } from '../http/route.js';
import { AttemptLimits } from './attempt-limits.js';
import type { OwnerProofDto } from './owner-proof.dto.js';
import { Providers } from './providers/providers.js';
import { signedIn } from './signed-in-user.js';

/** Locks the user, and fails if the proof no longer holds. A provider's token is used up. */
export type Redeem = (trx: Knex.Transaction) => Promise<User>;

/** For changes that someone who holds only an unlocked phone, or its token, must not make. */
@Injectable()
export class OwnerProofs {
  constructor(
    private readonly database: Database,
    private readonly limits: AttemptLimits,
    private readonly providers: Providers,
  ) {}

  /** The slow part, which must not hold a transaction open. `at` is the proof's place in the body. */
  async check(caller: Caller, body: OwnerProofDto, at = ''): Promise<Redeem> {
    const { password, provider, idToken, nonce } = body;
    if (password !== undefined) return this.byPassword(caller, password);
    if ((provider ?? idToken ?? nonce) === undefined) {
      throw Problem.invalid({ path: `${at}password`, message: messages.proofMissing() });
    }
    if (provider === undefined || idToken === undefined || nonce === undefined) {
      const path = provider ? (idToken ? 'nonce' : 'idToken') : 'provider';
      throw Problem.invalid({ path: at + path, message: messages.proofIncomplete() });
    }
    const proof = await this.providers.verify(provider, { idToken, nonce });
    await requireLinked(this.database.knex, proof, caller);
    await this.providers.keepGrant(proof, body.authorizationCode);
    return async (trx) => {
      await this.providers.spend(trx, proof);
      const user = signedIn(await lockUser(trx, { id: caller.userId }));
      await requireLinked(trx, proof, caller);
      return user;
    };
  }

  private async byPassword({ userId, deviceId }: Caller, password: string): Promise<Redeem> {
    const user = signedIn(await findUser(this.database.knex, { id: userId }));
    await this.limits.confirmPassword(user, deviceId, password);
    return async (trx) => {
      const locked = signedIn(await lockUser(trx, { id: userId }));
      if (locked.passwordHash !== user.passwordHash) throw new Problem('WRONG_PASSWORD');
      return locked;
    };
  }
}

async function requireLinked(knex: Knex, proof: ProviderProof, caller: Caller): Promise<void> {
  const identity = await findIdentity(knex, proof);
  if (identity?.userId === caller.userId && proof.issuedAt >= +(identity.revokedAt ?? 0)) return;
  throw new Problem('INVALID_PROVIDER_TOKEN', messages.otherSignIn());
}
