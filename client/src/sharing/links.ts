import { isJsonObject } from '../../../domain/json/json-value.js';
import { sharingMessages as words } from '../../../domain/messages/en/sharing.js';
import { LINK_OP } from '../../../domain/sharing/links/share-link.js';
import { formatTime } from '../../../domain/sync/field-schemas.js';
import { fail, hasCode } from '../client-error.js';
import { badAnswer } from '../http/transport.js';
import { readId } from '../queue/validate-save.js';
import type { Context } from '../screens/context.js';
import { readEntity } from '../store/local-view.js';
import type { Link, Links, SharedFlow } from './api.js';
import { newestFirst, queue, readToken, shareableFlow } from './sharing-actions.js';

const LINK = { opType: LINK_OP, entityType: 'shareLink' };

export function createLinks(context: Context): Links {
  /** A weak signal queues the op. With none, a user must not think that a link is made or dead. */
  const needConnection = (): void => {
    const { connectivity } = context.engine.status.getSnapshot();
    if (connectivity === 'offline') fail('UNREACHABLE', words.linksOffline());
  };

  return {
    ...newestFirst<Link>(context, LINK.entityType, ({ createdAt }) => createdAt),

    create: (id) =>
      context.change(async (tx, workspace) => {
        needConnection();
        const flow = await shareableFlow(tx, workspace, id, 'link');
        const flowId = flow.entityId;
        return queue(tx, workspace, {
          ...LINK,
          entityId: workspace.random.uuid(),
          payload: { action: 'create', flowId },
          optimistic: { flowId, createdAt: formatTime(workspace.clock.now()) },
          dependsOn: flow,
        });
      }),

    revoke: (id) =>
      context.change(async (tx, workspace) => {
        needConnection();
        const link = { ...LINK, entityId: readId(id) };
        const { row, ops } = await readEntity(tx, workspace, link);
        if (!row && ops.length === 0) fail('ENTITY_NOT_FOUND', words.noSuchLink(), 'id');
        const payload = { action: 'revoke' };
        // The link opens until the server has this, so it stays in view.
        return queue(tx, workspace, { ...link, payload, dependsOn: link });
      }),

    urlOf: ({ token }) => (token === undefined ? null : `${context.options.url}/s/${token}`),

    open: async (link) => {
      const path = `/v1/links/${readToken(link)}`;
      const answer = await context.sendPublic({ path }).catch((error: unknown) => {
        if (hasCode(error, 'NOT_FOUND')) fail('LINK_NOT_FOUND', words.deadLink(), 'link');
        throw error;
      });
      if (!isJsonObject(answer.flow) || !Array.isArray(answer.moves)) throw badAnswer();
      return answer as SharedFlow & { deepLink: string };
    },
  };
}
