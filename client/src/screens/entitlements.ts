import {
  entitlementSnapshot,
  GUEST_SNAPSHOT,
  type EntitlementSnapshot,
} from '../../../domain/entitlements/entitlement-snapshot.js';
import { DEFAULT_PRODUCT_VALUES } from '../../../domain/product-values.js';
import type { Readable } from '../api/watchable.js';
import { countLive, readEntity } from '../store/local-view.js';
import type { Context } from './context.js';

/** What screens gate by, offline too. The server decides each op again. */
export function entitlements(context: Context): Readable<EntitlementSnapshot> {
  return context.readable(['entitlement', 'flow'], GUEST_SNAPSHOT, async (sql, workspace) => {
    const ref = { entityType: 'entitlement', entityId: workspace.userId };
    const entitlement = (await readEntity(sql, workspace, ref)).data ?? {};
    const facts = { entitlement, savedFlows: await countLive(sql, workspace.userId, 'flow') };
    return entitlementSnapshot(facts, DEFAULT_PRODUCT_VALUES, workspace.clock.now());
  });
}
