import { Command, CommandHandler, type ICommandHandler } from '@nestjs/cqrs';
import type { Knex } from 'knex';
import {
  deleteIdentities,
  findIdentity,
  updateIdentity,
  type Identity,
} from '../../../infra/identity/identity-store.js';
import { lockUser } from '../../../infra/identity/user-store.js';
import type { AppleEvent } from '../../../infra/sign-in/token-verifier.js';
import { Sessions, type EndSessions } from '../sessions.js';
import { Providers } from './providers.js';

export class TakeAppleEvent extends Command<void> {
  constructor(readonly payload: string) {
    super();
  }
}

/** Events may come late, twice or out of order, so each is judged by its own time. None deletes data. */
@CommandHandler(TakeAppleEvent)
export class AppleEventHandler implements ICommandHandler<TakeAppleEvent> {
  constructor(
    private readonly providers: Providers,
    private readonly sessions: Sessions,
  ) {}

  async execute({ payload }: TakeAppleEvent): Promise<void> {
    const event = await this.providers.appleEvent(payload);
    const key = { provider: 'apple', subject: event.subject } as const;
    await this.sessions.transaction(async (trx, end) => {
      const userId = (await findIdentity(trx, key))?.userId;
      if (userId === undefined) return;
      await lockUser(trx, { id: userId });
      const identity = await findIdentity(trx, key);
      if (identity?.userId === userId) await apply(trx, end, identity, event);
    });
  }
}

async function apply(
  trx: Knex.Transaction,
  end: EndSessions,
  identity: Identity,
  { type, at }: AppleEvent,
): Promise<void> {
  const { userId } = identity;
  switch (type) {
    case 'email-enabled':
    case 'email-disabled':
      if (at < +(identity.forwardingSetAt ?? 0)) return;
      return updateIdentity(trx, identity, {
        forwardsMail: type === 'email-enabled',
        forwardingSetAt: new Date(at),
      });
    case 'consent-revoked': {
      // The identity stays: Apple gives the same id to a person who consents again.
      const consentedAgain = +identity.authorisedAt > at;
      await end({ userId, method: 'apple', startedBy: consentedAgain ? at : undefined });
      return updateIdentity(trx, identity, {
        revokedAt: new Date(Math.max(at, +(identity.revokedAt ?? 0))),
        ...(consentedAgain ? {} : { clientId: null, refreshToken: null }),
      });
    }
    case 'account-deleted':
    case 'account-delete':
      await end({ userId, method: 'apple' });
      return deleteIdentities(trx, { userId, provider: 'apple' });
  }
}
