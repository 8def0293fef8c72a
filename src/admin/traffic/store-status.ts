import { countRejections } from '../../../infra/admin/rejection-store.js';
import type { EventLog } from '../../../infra/event-log/event-log.js';
import type { Database } from '../../../infra/postgres/database.js';
import { PROJECTIONS } from '../../../projections/projections.js';
import {
  projectionStatus,
  type ProjectionStatus,
} from '../../../projections/runtime/projection-status.js';

/** The figures that are the same from every node. */
export interface StoreStatus {
  readonly projections: ProjectionStatus[];
  readonly errorQueue: number;
}

export async function storeStatus(
  database: Database,
  log: EventLog,
  now: number,
): Promise<StoreStatus> {
  return {
    errorQueue: await countRejections(database, now),
    projections: await Promise.all(PROJECTIONS.map((it) => projectionStatus(database, log, it))),
  };
}
