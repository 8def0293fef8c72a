import type { Target } from '../../domain/notices/compose-notice.js';
import type { Notice } from '../../domain/notices/notice.js';
import { listNotices, type NoticeFilter } from '../../infra/notices/notice-store.js';
import type { Database } from '../../infra/postgres/database.js';
import { arrivalCounts } from '../../projections/notices/notices-projection.js';

export interface CountedNotice extends Omit<Notice, 'acknowledgedBy'> {
  readonly id: string;
  readonly target: Target & { readonly everyone?: true };
  readonly withdrawnAt: Date | null;
  readonly sent: number;
  readonly arrived: number;
}

export async function countedNotices(
  database: Database,
  filter: NoticeFilter,
): Promise<CountedNotice[]> {
  const rows = await listNotices(database.knex, filter);
  const arrivals = await arrivalCounts(
    database,
    rows.map(({ id }) => id),
  );
  return rows.map(({ id, target, notice, sent, withdrawnAt = null }) => ({
    id,
    ...notice,
    acknowledgedBy: undefined,
    target: target.userId === undefined ? { everyone: true } : target,
    withdrawnAt,
    sent,
    arrived: arrivals.get(id) ?? 0,
  }));
}
