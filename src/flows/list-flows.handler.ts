import { Query, QueryHandler, type IQueryHandler } from '@nestjs/cqrs';
import { writableFlows } from '../../domain/entitlements/flow-cap.js';
import { isReadOnlyShare } from '../../domain/sharing/folders/read-only.js';
import { Database } from '../../infra/postgres/database.js';
import { listFlows, type ListedFlow } from '../../projections/flows/flow-queries.js';
import { flowsProjection } from '../../projections/flows/flows-projection.js';
import { HeadStore } from '../../projections/state/head-store.js';
import { formatListCursor, parseListCursor, type List } from '../http/list-cursor.js';
import { Decisions } from '../platform/decisions.js';
import { ReadBarrier } from '../platform/read-barrier.js';
import type { FlowsQuery } from './flows.dto.js';

export type FlowItem = Omit<ListedFlow, 'bornAt'> & { readonly readOnly: boolean };

export class ListFlows extends Query<List<FlowItem>> {
  constructor(
    readonly userId: string,
    readonly query: FlowsQuery,
  ) {
    super();
  }
}

@QueryHandler(ListFlows)
export class ListFlowsHandler implements IQueryHandler<ListFlows> {
  constructor(
    private readonly database: Database,
    private readonly barrier: ReadBarrier,
    private readonly heads: HeadStore,
    private readonly decisions: Decisions,
  ) {}

  async execute({
    userId,
    query: { folderId, q, cursor, limit },
  }: ListFlows): Promise<List<FlowItem>> {
    const place = parseListCursor('flows', cursor);
    const after = place && { bornAt: place.number, flowId: place.id };
    const found = await this.barrier.read(flowsProjection, userId, () =>
      listFlows(this.database, {
        streamId: userId,
        folderId,
        text: q,
        after,
        limit: limit + 1,
      }),
    );
    const readOnly = await this.heads.read(userId, (state) => {
      const writable = writableFlows(this.decisions.context(state, { userId, deviceId: null }));
      return found.map(({ id, shareId }) =>
        shareId ? isReadOnlyShare(state, shareId) : writable?.includes(id) === false,
      );
    });

    const page = found.slice(0, limit);
    const last = found.length > limit ? page.at(-1) : undefined;
    return {
      items: page.map((flow, at) => ({
        ...flow,
        bornAt: undefined,
        readOnly: readOnly[at] === true,
      })),
      next: last ? formatListCursor('flows', { number: last.bornAt, id: last.id }) : null,
    };
  }
}
