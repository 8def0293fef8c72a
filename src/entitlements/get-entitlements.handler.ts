import { Query, QueryHandler, type IQueryHandler } from '@nestjs/cqrs';
import {
  entitlementSnapshot,
  GUEST_SNAPSHOT,
  type EntitlementSnapshot,
} from '../../domain/entitlements/entitlement-snapshot.js';
import { Clock } from '../../infra/clock.js';
import { Database } from '../../infra/postgres/database.js';
import {
  entitlementFacts,
  entitlementsProjection,
} from '../../projections/entitlements/entitlements-projection.js';
import { ReadBarrier } from '../platform/read-barrier.js';
import { Settings } from '../settings/settings.js';

export class GetEntitlements extends Query<EntitlementSnapshot> {
  /** No user is a guest. */
  constructor(readonly userId: string | undefined) {
    super();
  }
}

@QueryHandler(GetEntitlements)
export class GetEntitlementsHandler implements IQueryHandler<GetEntitlements> {
  constructor(
    private readonly database: Database,
    private readonly barrier: ReadBarrier,
    private readonly settings: Settings,
    private readonly clock: Clock,
  ) {}

  async execute({ userId }: GetEntitlements): Promise<EntitlementSnapshot> {
    if (userId === undefined) return GUEST_SNAPSHOT;
    const facts = await this.barrier.read(entitlementsProjection, userId, () =>
      entitlementFacts(this.database, userId),
    );
    return entitlementSnapshot(facts, this.settings.productValues, this.clock.now());
  }
}
