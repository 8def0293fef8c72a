import { Command, CommandHandler, type ICommandHandler } from '@nestjs/cqrs';
import { findUser } from '../../infra/identity/user-store.js';
import { passwordMatches } from '../../infra/passwords.js';
import { Database } from '../../infra/postgres/database.js';
import { Problem } from '../http/problem.js';
import type { LoginDto } from './accounts.dto.js';
import { Sessions } from './sessions.js';
import type { TokenPair } from './tokens.js';

export class LogIn extends Command<TokenPair> {
  constructor(readonly account: LoginDto) {
    super();
  }
}

@CommandHandler(LogIn)
export class LogInHandler implements ICommandHandler<LogIn> {
  constructor(
    private readonly database: Database,
    private readonly sessions: Sessions,
  ) {}

  async execute({ account: { email, password, device } }: LogIn): Promise<TokenPair> {
    const { knex } = this.database;
    const user = await findUser(knex, { email });
    const matches = await passwordMatches(user?.passwordHash, password);
    if (user === undefined || !matches) throw new Problem('INVALID_CREDENTIALS');
    return knex.transaction((trx) => this.sessions.start(trx, user.id, device));
  }
}
