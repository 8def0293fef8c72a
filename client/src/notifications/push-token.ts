import { fieldMessages } from '../../../domain/messages/en/field.js';
import { notificationMessages } from '../../../domain/messages/en/notifications.js';
import type { Workspace } from '../account/workspace.js';
import { ClientError, fail } from '../client-error.js';
import type { Send } from '../http/transport.js';
import { Turns } from '../turns.js';
import type { Push } from './api.js';
import { permissionNote, pushNote } from './device-records.js';
import type { Planner } from './planner.js';

const PATH = '/v1/push/token';
const TOKEN = /^([0-9a-f]{2}){16,200}$/i;

/** The server keeps a token with a session, so each login and launch sends it anew. */
export class PushToken {
  private readonly turns = new Turns();
  private readonly told = new WeakMap<Workspace, string>();

  constructor(private readonly planner: Planner) {
    planner.context.device.hooks.afterSync.add((run, workspace) => this.tell(workspace, run.send));
  }

  readonly register: Push['register'] = async (token, { environment = 'production' } = {}) => {
    if (typeof token !== 'string' || !TOKEN.test(token.trim())) {
      fail('INVALID_OPTION', notificationMessages.badToken(), 'token');
    }
    if (!['production', 'sandbox'].includes(environment)) {
      fail(
        'INVALID_OPTION',
        fieldMessages.oneOf({ path: 'environment', words: 'production, sandbox' }),
        'environment',
      );
    }
    return this.keep({ token: token.trim(), environment });
  };

  readonly drop: Push['drop'] = () => this.keep(null);

  private async keep(address: { token: string; environment: string } | null): Promise<boolean> {
    const { ready, device, accounts } = this.planner.context;
    await ready;
    await device.database.write((tx) =>
      pushNote.change(tx, () => ({ address, dropOwed: address === null })),
    );
    return this.tell(accounts.current);
  }

  /** A failure is left for the next sync, and does not hold up the user's edits. */
  private tell(workspace: Workspace | undefined, through?: Send): Promise<boolean> {
    if (workspace === undefined) return Promise.resolve(false);
    const { database } = workspace;
    const send = through ?? workspace.session.send;
    return this.turns.take(async () => {
      const { address, dropOwed } = await database.read((sql) => pushNote.get(sql));
      if (address === null && !dropOwed) return true;
      const { status: permission } = await database.read((sql) => permissionNote.get(sql));
      const body = address && { ...address, permission, timeZone: this.planner.timeZone() };
      if (this.told.get(workspace) === JSON.stringify(body)) return true;
      // With no answer, the server may hold either this or what it had.
      this.told.delete(workspace);
      try {
        await send(body ? { path: PATH, method: 'PUT', body } : { path: PATH, method: 'DELETE' });
      } catch (error) {
        if (error instanceof ClientError) return false;
        throw error;
      }
      this.told.set(workspace, JSON.stringify(body));
      if (!body) await database.write((tx) => pushNote.change(tx, () => ({ dropOwed: false })));
      return true;
    });
  }
}
