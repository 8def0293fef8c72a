import { Query, QueryHandler, type IQueryHandler } from '@nestjs/cqrs';
import { CATALOG_STREAM } from '../../domain/catalog/catalog-stream.js';
import type { Flow } from '../../domain/library/flow.js';
import { moveNames, overridingNames } from '../../domain/library/move-lookup.js';
import { flowOutline, type FlowOutline } from '../../domain/library/outline/outline.js';
import { CATALOGUES, type Locale } from '../../domain/messages/locales.js';
import { HeadStore } from '../../projections/state/head-store.js';
import { Problem } from '../http/problem.js';
import type { OutlineQuery } from './flows.dto.js';
import { noSuchFlow } from './get-flow.handler.js';

export class GetOutline extends Query<FlowOutline> {
  constructor(
    readonly userId: string,
    readonly flowId: string,
    readonly query: OutlineQuery,
    readonly locale: Locale,
  ) {
    super();
  }
}

@QueryHandler(GetOutline)
export class GetOutlineHandler implements IQueryHandler<GetOutline> {
  constructor(private readonly heads: HeadStore) {}

  async execute({ userId, flowId, query, locale }: GetOutline): Promise<FlowOutline> {
    const found = await this.heads.read(userId, (state) => {
      const flow = state.entity({ entityType: 'flow', entityId: flowId })?.data as Flow | undefined;
      if (!flow) return undefined;
      const moveIds = [...new Set(flow.nodes.map(({ moveId }) => moveId))];
      const names = new Map([...overridingNames(state), ...moveNames(state, moveIds)]);
      return { flow, names, unnamed: moveIds.filter((id) => !names.has(id)) };
    });
    if (found === undefined) throw noSuchFlow();
    const { flow, names, unnamed } = found;
    const shared =
      unnamed.length > 0
        ? await this.heads.read(CATALOG_STREAM, (state) => moveNames(state, unnamed))
        : undefined;

    const result = flowOutline(flow, {
      moveName: (id) => names.get(id) ?? shared?.get(id),
      after: query.cursor || undefined,
      limit: query.limit,
      catalogue: CATALOGUES[locale],
    });
    if (!result.ok) throw new Problem(result.code, result);
    return result.outline;
  }
}
