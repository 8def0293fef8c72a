import { Controller, Get, Param, Post, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { Knex } from 'knex';
import { accountMessages } from '../../domain/messages/en/account.js';
import { Clock } from '../../infra/clock.js';
import { voidLinks } from '../../infra/identity/link-token-store.js';
import * as users from '../../infra/identity/user-store.js';
import { Database } from '../../infra/postgres/database.js';
import { Audit, type AuditNote } from '../admin/admin-request.js';
import { IdParams } from '../http/id-params.js';
import type { List } from '../http/list-cursor.js';
import { Problem } from '../http/problem.js';
import { Route } from '../http/route.js';
import { EmailField } from './accounts.dto.js';
import { HandleField } from './profile/profile.dto.js';
import { Profiles, type Account } from './profile/profiles.js';
import { Sessions, type EndSessions } from './sessions.js';

class UserQuery {
  @EmailField({ optional: true })
  email?: string;

  @HandleField({ optional: true })
  handle?: string;
}

@ApiTags('Users')
@Controller('v1/admin/users')
export class AdminUsersController {
  constructor(
    private readonly database: Database,
    private readonly sessions: Sessions,
    private readonly profiles: Profiles,
    private readonly clock: Clock,
  ) {}

  @Get()
  @Route({ access: 'admin', summary: 'Find a user by email or by handle', answer: 'AccountList' })
  async find(
    @Query() { email, handle }: UserQuery,
    @Audit() note: AuditNote,
  ): Promise<List<Account>> {
    const by = email === undefined ? handle && { handle } : handle === undefined && { email };
    if (!by)
      throw Problem.invalid({
        path: 'query',
        message: accountMessages.emailOrHandle({ path: 'query' }),
      });
    const user = await users.findUser(this.database.knex, by);
    if (user) note({ userId: user.id });
    return { items: user ? [await this.profiles.describe(user)] : [], next: null };
  }

  @Get(':id')
  @Route({ access: 'admin', summary: "See a user's account", answer: 'Account' })
  async get(@Param() { id }: IdParams): Promise<Account> {
    const user = await users.findUser(this.database.knex, { id });
    if (user === undefined) throw new Problem('NOT_FOUND', accountMessages.noSuchUser());
    return this.profiles.describe(user);
  }

  @Post(':id/verify-email')
  @Route({ access: 'admin', summary: "Mark a user's address as verified", answer: 'Account' })
  verifyEmail(@Param() { id }: IdParams): Promise<Account> {
    return this.change(id, async (trx) => {
      await users.markEmailVerified(trx, id, this.clock.now());
      await voidLinks(trx, id, ['verifyEmail']);
    });
  }

  @Post(':id/disable')
  @Route({
    access: 'admin',
    summary: "End a user's sessions, and refuse new ones",
    answer: 'Account',
  })
  disable(@Param() { id }: IdParams): Promise<Account> {
    return this.change(id, async (trx, end) => {
      await users.setDisabledAt(trx, id, new Date(this.clock.now()));
      await voidLinks(trx, id);
      await end({ userId: id });
    });
  }

  @Post(':id/enable')
  @Route({ access: 'admin', summary: 'Let a disabled user sign in again', answer: 'Account' })
  enable(@Param() { id }: IdParams): Promise<Account> {
    return this.change(id, (trx) => users.setDisabledAt(trx, id, null));
  }

  private async change(
    id: string,
    work: (trx: Knex.Transaction, end: EndSessions) => Promise<void>,
  ): Promise<Account> {
    await this.sessions.transaction(async (trx, end) => {
      if (await users.lockUser(trx, { id })) await work(trx, end);
    });
    return this.get({ id });
  }
}
