import { fieldMessages } from '../../../domain/messages/en/field.js';
import { notificationMessages as messages } from '../../../domain/messages/en/notifications.js';
import {
  shouldPrompt,
  SYSTEM_PERMISSIONS,
  type SystemPermission,
} from '../../../domain/notifications/permission-prompt.js';
import type { Workspace } from '../account/workspace.js';
import { fail } from '../client-error.js';
import type { Sql } from '../store/local-database.js';
import { countLive, readEntities } from '../store/local-view.js';
import { Turns } from '../turns.js';
import type { Permission } from './api.js';
import { permissionNote } from './device-records.js';
import type { Planner } from './planner.js';

export function createPermission(planner: Planner, changed: () => void): Permission {
  const { context, say } = planner;
  const turns = new Turns();
  const note = async (fields: {
    status?: SystemPermission;
    lastPromptedAt?: number;
  }): Promise<void> => {
    await context.ready;
    await context.device.database.write((tx) => permissionNote.change(tx, () => fields));
    changed();
  };
  const get: Permission['get'] = async () => {
    const { status } = await context.read((sql) => permissionNote.get(sql));
    return { status, ...(status === 'denied' && { notice: say(messages.systemOff()) }) };
  };

  return {
    get,
    watch: () => context.watch([permissionNote.topic], get),
    async set(status) {
      if (!SYSTEM_PERMISSIONS.includes(status)) {
        fail(
          'INVALID_OPTION',
          fieldMessages.oneOf({ path: 'status', words: SYSTEM_PERMISSIONS.join(', ') }),
          'status',
        );
      }
      await note({ status });
    },
    prompt: ({ editingFlow = false } = {}) =>
      context.read(async (sql, workspace) => {
        const { status: permission, lastPromptedAt } = await permissionNote.get(sql);
        const hasSeenValue = workspace !== undefined && (await hasMadeSomething(sql, workspace));
        const facts = { permission, lastPromptedAt, hasSeenValue, editingFlow };
        if (!shouldPrompt(facts, planner.now())) return null;
        return {
          title: say(messages.promptTitle()),
          body: say(messages.promptBody()),
          enable: say(messages.promptEnable()),
          later: say(messages.promptLater()),
        };
      }),
    enable: (ask) =>
      turns.take(async () => {
        await context.workspace();
        const known = (await get()).status;
        if (known !== 'unknown') return { status: known };
        const status = (await ask()) ? 'granted' : 'denied';
        await note({ status, lastPromptedAt: planner.now() });
        return { status, ...(status === 'denied' && { notice: say(messages.denied()) }) };
      }),
    notNow: () => note({ lastPromptedAt: planner.now() }),
  };
}

async function hasMadeSomething(sql: Sql, workspace: Workspace): Promise<boolean> {
  for (const type of ['flow', 'gameplan']) {
    if ((await countLive(sql, workspace.userId, type)) > 0) return true;
  }
  const sessions = await readEntities(sql, workspace, 'practiceSession');
  return sessions.some(({ data }) => data?.status === 'completed');
}
