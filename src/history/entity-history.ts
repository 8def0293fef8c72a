import { Injectable } from '@nestjs/common';
import type { JsonObject } from '../../domain/json/json-value.js';
import type { Change, EntityRef } from '../../domain/log/event.js';
import { entityMessages } from '../../domain/messages/en/entity.js';
import { requestMessages } from '../../domain/messages/en/request.js';
import { REGISTRY } from '../../domain/registry.js';
import { versionData } from '../../domain/sync/decision.js';
import { currentChange, versionOf, type Version } from '../../domain/sync/entity-history.js';
import { DAY_MS } from '../../domain/time/calendar.js';
import { Clock } from '../../infra/clock.js';
import { Database } from '../../infra/postgres/database.js';
import { newestDeletions, type Deletion } from '../../projections/state/entity-lists.js';
import { HeadStore } from '../../projections/state/head-store.js';
import { stateProjection } from '../../projections/state/state-projection.js';
import {
  formatListCursor,
  parseListCursor,
  type List,
  type ListQuery,
} from '../http/list-cursor.js';
import { Problem } from '../http/problem.js';
import { ReadBarrier } from '../platform/read-barrier.js';
import { Settings } from '../settings/settings.js';
import { BoundedReads } from './bounded-reads.js';
import type { FetchQuery } from './history.dto.js';

const EDITABLE_TYPES = [...REGISTRY.values()]
  .filter((type) => !type.serverWritten)
  .map(({ name }) => name);

export type DeletedItem = Change & { readonly deletedAt: string; readonly lastData: JsonObject };

/** Reads entities as they are, as they were, and as they were before their deletion. */
@Injectable()
export class EntityHistory {
  constructor(
    private readonly heads: HeadStore,
    private readonly reads: BoundedReads,
    private readonly database: Database,
    private readonly barrier: ReadBarrier,
    private readonly settings: Settings,
    private readonly clock: Clock,
  ) {}

  async current(userId: string, ref: EntityRef): Promise<Change> {
    const change = await this.heads.read(userId, (state) =>
      currentChange({ state, registry: REGISTRY, userId }, ref),
    );
    if (change === undefined)
      throw new Problem('NOT_FOUND', entityMessages.notFound({ entityType: ref.entityType }));
    return change;
  }

  async fetch(userId: string, entityType: string, query: FetchQuery): Promise<List<Change>> {
    const ids = [...new Set(query.ids)];
    const place = parseListCursor('ids', query.cursor);
    const rest = ids.slice(place === undefined ? 0 : ids.indexOf(place.id) + 1);
    const { items, stoppedAt: id } = await this.reads.read(userId, rest, (state, entityId) =>
      currentChange({ state, registry: REGISTRY, userId }, { entityType, entityId }),
    );
    return { items, next: id === undefined ? null : formatListCursor('ids', { number: 0, id }) };
  }

  async version(userId: string, ref: EntityRef, revision: number): Promise<Version> {
    const version = await this.heads.read(userId, (state) => versionOf(state, ref, revision));
    if (version === undefined) throw new Problem('NOT_FOUND', requestMessages.noSuchVersion());
    return version;
  }

  async versions(
    userId: string,
    ref: EntityRef,
    { cursor, limit }: ListQuery,
  ): Promise<List<Version>> {
    const place = parseListCursor('versions', cursor);
    if (place !== undefined && place.id !== ref.entityId) throw new Problem('INVALID_CURSOR');
    const { revision: latest } = await this.current(userId, ref);
    const top = Math.min(latest, (place?.number ?? Infinity) - 1);
    const revisions = Array.from({ length: Math.min(limit, top) }, (_, index) => top - index);
    const read = await this.reads.read(userId, revisions, (state, revision) =>
      versionOf(state, ref, revision),
    );
    const number = read.stoppedAt ?? revisions.at(-1) ?? 1;
    const next = number > 1 ? formatListCursor('versions', { number, id: ref.entityId }) : null;
    return { items: read.items, next };
  }

  async recentlyDeleted(userId: string, { cursor, limit }: ListQuery): Promise<List<DeletedItem>> {
    const listing = {
      streamId: userId,
      before: parseListCursor('deleted', cursor),
      limit: limit + 1,
    };
    const since = this.clock.now() - this.settings.productValues.recentlyDeletedDays * DAY_MS;
    const found = await this.barrier.read(stateProjection, userId, () =>
      newestDeletions(this.database, listing, EDITABLE_TYPES),
    );
    const recent = found.filter(({ deletedAt }) => Date.parse(deletedAt) > since);

    const page = recent.slice(0, limit);
    const { items, stoppedAt } = await this.reads.read(
      userId,
      page,
      (state, deletion: Deletion) => {
        const { entityType, entityId, revision, deletedAt } = deletion;
        const lastData = versionData(state, deletion, revision - 1) ?? {};
        return { entityType, entityId, revision, data: null, deletedAt, lastData };
      },
    );
    const last = stoppedAt ?? (recent.length > limit ? page.at(-1) : undefined);
    return {
      items,
      next: last ? formatListCursor('deleted', { number: last.order, id: last.entityId }) : null,
    };
  }
}
