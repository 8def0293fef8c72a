import { Injectable } from '@nestjs/common';
import { linkedFlow, type LinkFacts } from '../../../domain/sharing/links/decide-link-op.js';
import { LINK_OP } from '../../../domain/sharing/links/share-link.js';
import type { Op } from '../../../domain/sync/op.js';
import { DAY_MS } from '../../../domain/time/calendar.js';
import { Clock } from '../../../infra/clock.js';
import { findUser } from '../../../infra/identity/user-store.js';
import { Database } from '../../../infra/postgres/database.js';
import { dropToken, issueToken, keepToken } from '../../../infra/sharing/share-tokens.js';
import { uncheckedTokens } from '../../../infra/sharing/share-tokens.js';
import { HeadStore } from '../../../projections/state/head-store.js';
import { OpFacts } from '../../platform/op-facts.js';

const CHECKED_PER_ISSUE = 4;

/** Stores a token before its link is decided, so that the link opens from the moment it exists. */
@Injectable()
export class LinkIssuer {
  constructor(
    private readonly database: Database,
    private readonly heads: HeadStore,
    private readonly clock: Clock,
    facts: OpFacts,
  ) {
    facts.register(LINK_OP, (userId, op) => this.issue(userId, op));
  }

  private async issue(userId: string, op: Op): Promise<LinkFacts | undefined> {
    if (op.payload.action !== 'create') return undefined;
    const { knex } = this.database;
    if (!(await findUser(knex, { id: userId }))?.emailVerified) return undefined;
    const token = await issueToken(knex, { userId, linkId: op.entityId }, this.clock.now());
    await this.sweep(userId);
    return { token };
  }

  /** A refused or revoked link leaves a row that opens nothing. Each new one clears a few. */
  private async sweep(userId: string): Promise<void> {
    const { knex } = this.database;
    const now = this.clock.now();
    const before = now - DAY_MS;
    for (const { token, linkId } of await uncheckedTokens(
      knex,
      userId,
      before,
      CHECKED_PER_ISSUE,
    )) {
      const live = await this.heads.read(userId, (state) => linkedFlow(state, linkId, token));
      await (live ? keepToken(knex, token, now) : dropToken(knex, token, before));
    }
  }
}
