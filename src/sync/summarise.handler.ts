import { Inject } from '@nestjs/common';
import { Query, QueryHandler, type IQueryHandler } from '@nestjs/cqrs';
import { decodeEvent } from '../../domain/log/event-codec.js';
import { entityKey } from '../../domain/log/event.js';
import { markedHead, type MarkedHead } from '../../domain/log/mark.js';
import { REGISTRY } from '../../domain/registry.js';
import { formatDigest } from '../../domain/sync/digest.js';
import { SubsetTally } from '../../domain/sync/subset-tally.js';
import { splits, typesIn } from '../../domain/sync/sync-filter.js';
import type { EventLog } from '../../infra/event-log/event-log.js';
import { streamPages } from '../../infra/event-log/read-stream.js';
import { Database } from '../../infra/postgres/database.js';
import { stateProjection } from '../../projections/state/state-projection.js';
import { stateTotals } from '../../projections/state/state-totals.js';
import { StateAheadOfLogError } from '../../projections/state/tail-cache.js';
import { ReadBarrier } from '../platform/read-barrier.js';
import { EVENT_LOG } from '../platform/tokens.js';
import { filterEvent, requireHeld } from './pull/log-range.js';
import type { SyncPlace } from './sync.dto.js';

const FOLDED_SOONER_THAN_AWAITED = 200;

export interface Summary {
  readonly head: MarkedHead;
  readonly pending: { readonly events: number; readonly changes: number };
  readonly entities: number;
  readonly digest: string;
}

export class Summarise extends Query<Summary> {
  constructor(readonly place: SyncPlace) {
    super();
  }
}

@QueryHandler(Summarise)
export class SummariseHandler implements IQueryHandler<Summarise> {
  constructor(
    private readonly database: Database,
    @Inject(EVENT_LOG) private readonly log: EventLog,
    private readonly barrier: ReadBarrier,
  ) {}

  async execute({ place: { streamId, filter, cursor, seen } }: Summarise): Promise<Summary> {
    const { compact } = cursor ?? {};
    const after =
      compact?.direction === 'down' ? 0 : (compact?.position ?? cursor?.anchor.oplogId ?? 0);
    const types = typesIn(REGISTRY, filter);
    await this.barrier.prefer(stateProjection, streamId, FOLDED_SOONER_THAN_AWAITED);
    const totals = await stateTotals(this.database, {
      streamId,
      wholeTypes: types.filter((type) => !splits(type, filter)).map(({ name }) => name),
      splitTypes: types.filter((type) => splits(type, filter)).map(({ name }) => name),
      changedAfter: after || undefined,
    });
    const head = await this.log.head(streamId);
    await requireHeld(this.log, streamId, head, seen);
    await requireHeld(this.log, streamId, head, cursor?.anchor);
    if (totals.watermark.oplogId > head.oplogId) throw new StateAheadOfLogError();

    const tally = new SubsetTally(REGISTRY, filter);
    for (const { entityType, placement, count, digest } of totals.live) {
      if (tally.takes(entityType, placement)) tally.add(count, digest);
    }
    let changes = 0;
    for (const { entityType, placement, moved, count } of totals.changed) {
      if (tally.takes(entityType, moved || placement === null ? undefined : placement))
        changes += count;
    }

    // The events that the projection has not reached bring the totals to the head.
    const changedInTail = new Set<string>();
    for await (const page of streamPages(
      this.log,
      streamId,
      totals.watermark.oplogId,
      head.oplogId,
    )) {
      for (const logEvent of page.map(decodeEvent)) {
        tally.fold(logEvent);
        if (after === 0 || logEvent.event.oplogId <= after) continue;
        for (const change of filterEvent(logEvent, filter, after).changes)
          changedInTail.add(entityKey(change));
      }
    }
    return {
      head: markedHead(head),
      pending: {
        events: head.oplogId - after,
        changes: after === 0 ? tally.count : changes + changedInTail.size,
      },
      entities: tally.count,
      digest: formatDigest(tally.digest),
    };
  }
}
