import { Command, CommandHandler, type ICommandHandler } from '@nestjs/cqrs';
import type { EntitlementSnapshot } from '../../domain/entitlements/entitlement-snapshot.js';
import { decidePlanGrant, type PlanGrant } from '../../domain/entitlements/plan-grant.js';
import { accountMessages } from '../../domain/messages/en/account.js';
import { findUser } from '../../infra/identity/user-store.js';
import { Database } from '../../infra/postgres/database.js';
import { HeadStore } from '../../projections/state/head-store.js';
import { Problem } from '../http/problem.js';
import { Decisions } from '../platform/decisions.js';

export class GrantPlan extends Command<EntitlementSnapshot> {
  constructor(
    readonly userId: string,
    readonly grant: PlanGrant,
  ) {
    super();
  }
}

@CommandHandler(GrantPlan)
export class GrantPlanHandler implements ICommandHandler<GrantPlan> {
  constructor(
    private readonly database: Database,
    private readonly heads: HeadStore,
    private readonly decisions: Decisions,
  ) {}

  async execute({ userId, grant }: GrantPlan): Promise<EntitlementSnapshot> {
    if ((await findUser(this.database.knex, { id: userId })) === undefined) {
      throw new Problem('NOT_FOUND', accountMessages.noSuchUser());
    }
    const { snapshot } = await this.heads.write(userId, (state) =>
      decidePlanGrant(this.decisions.context(state, { userId, deviceId: null }), grant),
    );
    return snapshot;
  }
}
