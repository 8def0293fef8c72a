import { randomUUID } from 'node:crypto';
import { Command, CommandHandler, type ICommandHandler } from '@nestjs/cqrs';
import type { Locale } from '../../domain/messages/locales.js';
import { Clock } from '../../infra/clock.js';
import { keepSignInLocale } from '../../infra/identity/locale-store.js';
import { insertUser } from '../../infra/identity/user-store.js';
import { Database } from '../../infra/postgres/database.js';
import { StarterCatalog } from '../catalog/starter-catalog.js';
import { Problem } from '../http/problem.js';
import type { SignupDto } from './accounts.dto.js';
import { Outbox } from './email/outbox.js';
import { hashNewPassword } from './new-password.js';
import { Sessions } from './sessions.js';
import type { TokenPair } from './tokens.js';

export class SignUp extends Command<TokenPair> {
  constructor(
    readonly account: SignupDto,
    readonly locale?: Locale,
  ) {
    super();
  }
}

@CommandHandler(SignUp)
export class SignUpHandler implements ICommandHandler<SignUp> {
  constructor(
    private readonly database: Database,
    private readonly sessions: Sessions,
    private readonly clock: Clock,
    private readonly starter: StarterCatalog,
    private readonly outbox: Outbox,
  ) {}

  async execute({ account: { email, password, device }, locale }: SignUp): Promise<TokenPair> {
    await this.starter.ensureIfPossible();
    const passwordHash = await hashNewPassword(password, email);
    const user = { id: randomUUID(), email, passwordHash, emailVerified: false, displayName: null };
    return this.database.knex.transaction(async (trx) => {
      if (!(await insertUser(trx, user, this.clock.now()))) throw new Problem('EMAIL_TAKEN');
      await keepSignInLocale(trx, user.id, locale);
      await this.outbox.queue(trx, user.id, 'verifyEmail');
      return this.sessions.start(trx, user.id, device, 'password');
    });
  }
}
