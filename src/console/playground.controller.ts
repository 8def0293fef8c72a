import { randomBytes } from 'node:crypto';
import { Controller, Delete, Param, Post } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import * as z from 'zod';
import { consoleMessages } from '../../domain/messages/en/console.js';
import { Clock } from '../../infra/clock.js';
import { closeAccounts } from '../../infra/identity/close-account.js';
import { insertUser, lockUser } from '../../infra/identity/user-store.js';
import { hashPassword } from '../../infra/passwords.js';
import { Database } from '../../infra/postgres/database.js';
import { Sessions } from '../accounts/sessions.js';
import { Audit, type AuditNote } from '../admin/admin-request.js';
import { IdParams } from '../http/id-params.js';
import { Problem } from '../http/problem.js';
import { Route } from '../http/route.js';
import { id, named, time } from '../openapi/named-schemas.js';
import { PLAYGROUND_LIFE_MS, PLAYGROUND_PREFIX } from './playground-accounts.js';

named(
  'Playground',
  z.object({ userId: id, email: z.string(), password: z.string(), expiresAt: time }),
);

interface Playground {
  readonly userId: string;
  readonly email: string;
  readonly password: string;
  readonly expiresAt: string;
}

@ApiTags('Console')
@Controller('v1/admin/playgrounds')
export class PlaygroundController {
  constructor(
    private readonly database: Database,
    private readonly sessions: Sessions,
    private readonly clock: Clock,
  ) {}

  @Post()
  @Route({
    access: 'admin',
    limit: { count: 60, seconds: 3600 },
    summary: 'Make a throwaway account, which gets no mail and is deleted after an hour',
    status: 201,
    answer: 'Playground',
  })
  async create(@Audit() note: AuditNote): Promise<Playground> {
    const suffix = randomBytes(6).toString('hex');
    const [userId, email] = [PLAYGROUND_PREFIX + suffix, `${suffix}@playground.invalid`];
    const password = randomBytes(24).toString('base64url');
    const now = this.clock.now();
    const user = { id: userId, email, emailVerified: false, displayName: 'Playground (throwaway)' };
    const passwordHash = await hashPassword(password);
    if (!(await insertUser(this.database.knex, { ...user, passwordHash }, now))) {
      throw new Problem('EMAIL_TAKEN');
    }
    note({ userId });
    return { userId, email, password, expiresAt: new Date(now + PLAYGROUND_LIFE_MS).toISOString() };
  }

  @Delete(':id')
  @Route({ access: 'admin', summary: 'Delete a throwaway account now', status: 204 })
  remove(@Param() { id: userId }: IdParams): Promise<void> {
    return this.sessions.transaction(async (trx, end) => {
      if (!userId.startsWith(PLAYGROUND_PREFIX) || !(await lockUser(trx, { id: userId }))) {
        throw new Problem('NOT_FOUND', consoleMessages.noSuchPlayground());
      }
      await end({ userId });
      await closeAccounts(trx, [userId], this.clock.now());
    });
  }
}
