import { ACK_NOTICE, noticeType } from '../../../domain/notices/notice.js';
import type { Workspace } from '../account/workspace.js';
import type { Client } from '../api/client.js';
import { oncePerClient } from '../context-of.js';
import { queueAction } from '../queue/actions.js';
import { readId } from '../queue/validate-save.js';
import type { Transaction } from '../store/local-database.js';
import { removeOps, selectOps } from '../store/op-rows.js';
import type { Notice, Notices } from './api.js';
import { Courier } from './courier.js';
import { changeHandling, forgetGone, handlings, readPending } from './notice-store.js';

export type * from './api.js';

export const createNotices: (client: Client) => Notices = oncePerClient((context) => {
  const { database, hooks, clock } = context.device;
  const courier = new Courier(context);
  const get = (): Promise<Notice[]> =>
    context.read((sql, workspace) => readPending(context, sql, workspace));

  hooks.afterSync.add((run, workspace) =>
    run.write(async (tx) => {
      await forgetGone(tx, workspace, clock.now());
      if (workspace !== undefined) await dropRefused(tx, workspace);
    }),
  );
  return {
    listen: (handler) => courier.listen(handler),
    async acknowledge(given) {
      const id = readId(given);
      await context.ready;
      if (context.accounts.current)
        await context.change((tx, workspace) => acknowledge(tx, id, workspace));
      else await database.write((tx) => acknowledge(tx, id));
    },
    pending: { get, watch: () => context.watch([noticeType.name, handlings.topic], get) },
  };
});

async function acknowledge(
  tx: Transaction,
  entityId: string,
  workspace?: Workspace,
): Promise<void> {
  const before = await changeHandling(tx, workspace, entityId, (it) => ({
    ...it,
    acknowledged: true,
  }));
  if (workspace === undefined || before === undefined || before.acknowledged) return;
  await queueAction(tx, workspace, { opType: ACK_NOTICE, entityType: noticeType.name, entityId });
}

/** A restored server may have lost the notice. That is nothing for the user to put right. */
async function dropRefused(tx: Transaction, { userId }: Workspace): Promise<void> {
  const refused = await selectOps(tx, userId, "state = 'rejected' AND op_type = ?", ACK_NOTICE);
  if (refused.length > 0) await removeOps(tx, refused);
}
