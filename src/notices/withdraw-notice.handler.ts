import { Command, CommandHandler, type ICommandHandler } from '@nestjs/cqrs';
import { CATALOG_STREAM } from '../../domain/catalog/catalog-stream.js';
import { decideWithdrawal } from '../../domain/notices/decide-notice.js';
import { Clock } from '../../infra/clock.js';
import { markWithdrawn } from '../../infra/notices/notice-store.js';
import { Database } from '../../infra/postgres/database.js';
import { HeadStore } from '../../projections/state/head-store.js';
import { Decisions } from '../platform/decisions.js';
import type { CountedNotice } from './published-notices.js';

export class WithdrawNotice extends Command<void> {
  constructor(readonly notice: CountedNotice) {
    super();
  }
}

@CommandHandler(WithdrawNotice)
export class WithdrawNoticeHandler implements ICommandHandler<WithdrawNotice> {
  constructor(
    private readonly database: Database,
    private readonly heads: HeadStore,
    private readonly decisions: Decisions,
    private readonly clock: Clock,
  ) {}

  async execute({ notice: { id, target } }: WithdrawNotice): Promise<void> {
    const { userId = CATALOG_STREAM } = target;
    await this.heads.write(userId, (state) =>
      decideWithdrawal(this.decisions.context(state, { userId, deviceId: null }), id),
    );
    await markWithdrawn(this.database.knex, id, this.clock.now());
  }
}
