import { Command, CommandHandler, type ICommandHandler } from '@nestjs/cqrs';
import type { Locale } from '../../domain/messages/locales.js';
import { keepSignInLocale } from '../../infra/identity/locale-store.js';
import { findUser, lockUser } from '../../infra/identity/user-store.js';
import { Database } from '../../infra/postgres/database.js';
import { Problem } from '../http/problem.js';
import type { LoginDto } from './accounts.dto.js';
import { AttemptLimits } from './attempt-limits.js';
import { Sessions } from './sessions.js';
import type { TokenPair } from './tokens.js';

export class LogIn extends Command<TokenPair> {
  constructor(
    readonly account: LoginDto,
    readonly network: string,
    readonly locale?: Locale,
  ) {
    super();
  }
}

@CommandHandler(LogIn)
export class LogInHandler implements ICommandHandler<LogIn> {
  constructor(
    private readonly database: Database,
    private readonly sessions: Sessions,
    private readonly limits: AttemptLimits,
  ) {}

  async execute({ account, network, locale }: LogIn): Promise<TokenPair> {
    const { email, password, device } = account;
    const { knex } = this.database;
    const user = await findUser(knex, { email });
    const attempt = { email, password, deviceId: device.id, network };
    const matches = await this.limits.checkPassword(attempt, user);
    if (user === undefined || !matches) throw new Problem('INVALID_CREDENTIALS');
    return knex.transaction(async (trx) => {
      // A reset may have voided the password while it was being checked.
      const locked = await lockUser(trx, { id: user.id });
      if (locked?.passwordHash !== user.passwordHash) throw new Problem('INVALID_CREDENTIALS');
      await keepSignInLocale(trx, user.id, locale);
      return this.sessions.start(trx, user.id, device, 'password');
    });
  }
}
