import { randomUUID } from 'node:crypto';
import { Command, CommandHandler, type ICommandHandler } from '@nestjs/cqrs';
import type { Knex } from 'knex';
import {
  decideLinking,
  isRelay,
  provesAddress,
  type Provider,
} from '../../../domain/accounts/linking.js';
import { providerName } from '../../../domain/accounts/profile.js';
import { accountMessages } from '../../../domain/messages/en/account.js';
import { signInMessages } from '../../../domain/messages/en/sign-in.js';
import type { Locale } from '../../../domain/messages/locales.js';
import { Clock } from '../../../infra/clock.js';
import { forgetSignedOutDevices } from '../../../infra/identity/device-store.js';
import * as identities from '../../../infra/identity/identity-store.js';
import { voidLinks } from '../../../infra/identity/link-token-store.js';
import { keepSignInLocale } from '../../../infra/identity/locale-store.js';
import * as users from '../../../infra/identity/user-store.js';
import type { ProviderProof } from '../../../infra/sign-in/token-verifier.js';
import { StarterCatalog } from '../../catalog/starter-catalog.js';
import { Problem } from '../../http/problem.js';
import { Outbox } from '../email/outbox.js';
import { Sessions, type EndSessions } from '../sessions.js';
import type { TokenPair } from '../tokens.js';
import type { ProviderSignInDto } from './providers.dto.js';
import { invalidProviderToken, Providers } from './providers.js';

const TRIES = 3;

export interface ProviderTokens extends TokenPair {
  readonly created: boolean;
}

interface Entry {
  readonly userId: string;
  readonly created: boolean;
}

/** Another request made or removed the account or the identity first, so this one decides again. */
class Overtaken extends Error {}

export class ProviderSignIn extends Command<ProviderTokens> {
  constructor(
    readonly provider: Provider,
    readonly body: ProviderSignInDto,
    readonly locale?: Locale,
  ) {
    super();
  }
}

@CommandHandler(ProviderSignIn)
export class ProviderSignInHandler implements ICommandHandler<ProviderSignIn> {
  constructor(
    private readonly providers: Providers,
    private readonly sessions: Sessions,
    private readonly outbox: Outbox,
    private readonly starter: StarterCatalog,
    private readonly clock: Clock,
  ) {}

  async execute({ provider, body, locale }: ProviderSignIn): Promise<ProviderTokens> {
    const proof = await this.providers.verify(provider, body);
    await this.starter.ensureIfPossible();
    for (let tries = 0; tries < TRIES; tries++) {
      try {
        const tokens = await this.signIn(proof, body, locale);
        await this.providers.keepGrant(proof, body.authorizationCode);
        return tokens;
      } catch (error) {
        if (!(error instanceof Overtaken)) throw error;
      }
    }
    throw new Problem('UNAVAILABLE', accountMessages.busy());
  }

  private signIn(
    proof: ProviderProof,
    body: ProviderSignInDto,
    locale?: Locale,
  ): Promise<ProviderTokens> {
    return this.sessions.transaction(async (trx, end) => {
      await this.providers.spend(trx, proof);
      const name = providerName(body.displayName) ?? providerName(proof.name);
      const { userId, created } =
        (await this.returning(trx, proof)) ?? (await this.arriving(trx, end, { ...proof, name }));
      await keepSignInLocale(trx, userId, locale);
      return { ...(await this.sessions.start(trx, userId, body.device, proof.provider)), created };
    });
  }

  /** The provider's id decides, whatever address its token now has or lacks. */
  private async returning(trx: Knex.Transaction, proof: ProviderProof): Promise<Entry | undefined> {
    const userId = (await identities.findIdentity(trx, proof))?.userId;
    if (userId === undefined) return undefined;
    await users.lockUser(trx, { id: userId });
    const identity = await identities.findIdentity(trx, proof);
    if (identity?.userId !== userId) throw new Overtaken();
    if (identity.revokedAt !== null && proof.issuedAt < +identity.revokedAt) {
      throw invalidProviderToken(signInMessages.consentWithdrawn());
    }
    const authorisedAt = new Date(Math.max(proof.issuedAt, +identity.authorisedAt));
    await identities.updateIdentity(trx, proof, { authorisedAt });
    return { userId, created: false };
  }

  private async arriving(
    trx: Knex.Transaction,
    end: EndSessions,
    proof: ProviderProof,
  ): Promise<Entry> {
    const { provider, subject, email } = proof;
    const holder = email === null ? undefined : await users.lockUser(trx, { email });
    if (await identities.findIdentity(trx, proof)) throw new Overtaken();
    const signIns = holder ? await identities.identitiesOf(trx, holder.id) : [];
    const linking = decideLinking(proof, holder && { ...holder, signIns });
    if (linking === 'askOwner') throw new Problem('LINK_REQUIRED');

    const created = holder === undefined || linking === 'createWithoutEmail';
    const userId = created ? await this.create(trx, proof, holder ? null : email) : holder.id;
    if (linking === 'takeOver') await this.takeOver(trx, end, userId);
    if (!created) await this.outbox.queue(trx, userId, `${provider}Linked`);
    const inserted = await identities.insertIdentity(trx, {
      provider,
      subject,
      userId,
      confirmed: provesAddress(proof),
      relayEmail: isRelay(proof) ? email : null,
      authorisedAt: new Date(proof.issuedAt),
    });
    if (!inserted) throw new Overtaken();
    return { userId, created };
  }

  private async create(
    trx: Knex.Transaction,
    proof: ProviderProof,
    email: string | null,
  ): Promise<string> {
    const id = randomUUID();
    const emailVerified = email !== null && provesAddress(proof);
    const user = { id, email, emailVerified, passwordHash: null, displayName: proof.name };
    if (!(await users.insertUser(trx, user, this.clock.now()))) throw new Overtaken();
    if (email !== null && !emailVerified) await this.outbox.queue(trx, id, 'verifyEmail');
    return id;
  }

  /** The library and the profile stay: most often the same person made them. */
  private async takeOver(trx: Knex.Transaction, end: EndSessions, userId: string): Promise<void> {
    await users.setPasswordHash(trx, userId, null);
    await users.markEmailVerified(trx, userId, this.clock.now());
    await identities.deleteIdentities(trx, { userId });
    await voidLinks(trx, userId);
    await end({ userId });
    await forgetSignedOutDevices(trx, userId);
  }
}
