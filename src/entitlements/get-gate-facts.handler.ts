import { Query, QueryHandler, type IQueryHandler } from '@nestjs/cqrs';
import { OLDEST_FLOWS_SPARE, type GateFacts } from '../../domain/entitlements/gate-facts.js';
import { findUser } from '../../infra/identity/user-store.js';
import { Database } from '../../infra/postgres/database.js';
import { HeadStore } from '../../projections/state/head-store.js';
import { signedIn } from '../accounts/signed-in-user.js';
import { Settings } from '../settings/settings.js';

export class GetGateFacts extends Query<GateFacts> {
  constructor(readonly userId: string) {
    super();
  }
}

@QueryHandler(GetGateFacts)
export class GetGateFactsHandler implements IQueryHandler<GetGateFacts> {
  constructor(
    private readonly database: Database,
    private readonly heads: HeadStore,
    private readonly settings: Settings,
  ) {}

  async execute({ userId }: GetGateFacts): Promise<GateFacts> {
    const { emailVerified } = signedIn(await findUser(this.database.knex, { id: userId }));
    const { productValues } = this.settings;
    const count = productValues.freeFlowCap + OLDEST_FLOWS_SPARE;
    const oldestFlowIds = await this.heads.read(userId, (state) => state.oldest('flow', count));
    const values = Object.entries(productValues).filter(([name]) => !name.startsWith('login'));
    return { emailVerified, oldestFlowIds, values: Object.fromEntries(values) };
  }
}
