import { Injectable } from '@nestjs/common';
import { entityMessages } from '../../domain/messages/en/entity.js';
import { conflictStatusTag, conflictType, type Conflict } from '../../domain/sync/conflict-type.js';
import {
  conflictVersions,
  diffVersions,
  type ConflictVersions,
  type FieldDiff,
} from '../../domain/sync/conflict-versions.js';
import type { StateView } from '../../domain/sync/state-view.js';
import { Database } from '../../infra/postgres/database.js';
import { newestOfType } from '../../projections/state/entity-lists.js';
import { HeadStore } from '../../projections/state/head-store.js';
import { stateProjection } from '../../projections/state/state-projection.js';
import { formatListCursor, parseListCursor, type List } from '../http/list-cursor.js';
import { Problem } from '../http/problem.js';
import { ReadBarrier } from '../platform/read-barrier.js';
import { BoundedReads } from './bounded-reads.js';
import type { ConflictsQuery } from './history.dto.js';

export type ConflictItem = Conflict & {
  readonly id: string;
  readonly revision: number;
  readonly diff: readonly FieldDiff[];
};

export type ConflictDetail = ConflictItem & { readonly versions: ConflictVersions };

/** The audit trail of a user's conflicts. */
@Injectable()
export class ConflictHistory {
  constructor(
    private readonly heads: HeadStore,
    private readonly reads: BoundedReads,
    private readonly database: Database,
    private readonly barrier: ReadBarrier,
  ) {}

  async list(
    userId: string,
    { status, cursor, limit }: ConflictsQuery,
  ): Promise<List<ConflictItem>> {
    const listing = {
      streamId: userId,
      before: parseListCursor('conflicts', cursor),
      limit: limit + 1,
    };
    const tag = status && conflictStatusTag(status);
    const found = await this.barrier.read(stateProjection, userId, () =>
      newestOfType(this.database, listing, {
        entityType: conflictType.name,
        tag,
      }),
    );

    const page = found.slice(0, limit);
    const { items, stoppedAt } = await this.reads.read(userId, page, (state, { entityId }) => {
      const detail = detailOf(state, entityId);
      return detail && { ...detail, versions: undefined };
    });
    const last = stoppedAt ?? (found.length > limit ? page.at(-1) : undefined);
    return {
      items,
      next: last ? formatListCursor('conflicts', { number: last.order, id: last.entityId }) : null,
    };
  }

  async get(userId: string, id: string): Promise<ConflictDetail> {
    const detail = await this.heads.read(userId, (state) => detailOf(state, id));
    if (detail === undefined)
      throw new Problem('NOT_FOUND', entityMessages.notFound({ entityType: 'conflict' }));
    return detail;
  }
}

function detailOf(state: StateView, id: string): ConflictDetail | undefined {
  const found = state.entity({ entityType: conflictType.name, entityId: id });
  if (!found?.data) return undefined;
  const conflict = found.data as Conflict;
  const versions = conflictVersions(state, conflict);
  return { id, revision: found.revision, ...conflict, diff: diffVersions(versions), versions };
}
