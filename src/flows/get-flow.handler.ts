import { Query, QueryHandler, type IQueryHandler } from '@nestjs/cqrs';
import { writableFlows } from '../../domain/entitlements/flow-cap.js';
import type { JsonObject } from '../../domain/json/json-value.js';
import type { Flow } from '../../domain/library/flow.js';
import { entityMessages } from '../../domain/messages/en/entity.js';
import { isReadOnlyShare } from '../../domain/sharing/folders/read-only.js';
import { HeadStore } from '../../projections/state/head-store.js';
import { Problem } from '../http/problem.js';
import { Decisions } from '../platform/decisions.js';

export class GetFlow extends Query<JsonObject> {
  constructor(
    readonly userId: string,
    readonly flowId: string,
  ) {
    super();
  }
}

export function noSuchFlow(): Problem {
  return new Problem('NOT_FOUND', entityMessages.notFound({ entityType: 'flow' }));
}

@QueryHandler(GetFlow)
export class GetFlowHandler implements IQueryHandler<GetFlow> {
  constructor(
    private readonly heads: HeadStore,
    private readonly decisions: Decisions,
  ) {}

  async execute({ userId, flowId: id }: GetFlow): Promise<JsonObject> {
    const found = await this.heads.read(userId, (state) => {
      const writable = writableFlows(this.decisions.context(state, { userId, deviceId: null }));
      const flow = state.entity({ entityType: 'flow', entityId: id });
      if (!flow?.data) return undefined;
      const { folderId = null, sharedVia } = flow.data as Flow;
      const folder =
        folderId === null ? undefined : state.entity({ entityType: 'folder', entityId: folderId });
      return {
        ...flow.data,
        id,
        revision: flow.revision,
        readOnly: sharedVia
          ? isReadOnlyShare(state, sharedVia.shareId)
          : writable?.includes(id) === false,
        folderId: folder?.data === null ? null : folderId,
      };
    });
    if (found === undefined) throw noSuchFlow();
    return found;
  }
}
