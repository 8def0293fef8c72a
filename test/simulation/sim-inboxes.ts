import { INBOX_OP } from '../../domain/sharing/inbox/inbox-item.js';
import { senderKeyOf } from '../../domain/sharing/inbox/senders.js';
import { linkedFlow } from '../../domain/sharing/links/decide-link-op.js';
import { LINK_OP } from '../../domain/sharing/links/share-link.js';
import { takeSnapshot } from '../../domain/sharing/links/take-snapshot.js';
import type { SimServer } from './sim-server.js';

/** The rows that links and the inbox keep outside the log, in memory. An address is a handle. */
export class SimInboxes {
  readonly tokens = new Map<string, { userId: string; linkId: string }>();
  readonly retries = new Map<string, { senderId: string; oplogId: number; dueAt: Date }>();

  /** Answers the few queries of the delivery reactor. */
  readonly database = {
    knex: () => ({
      where: ({ id, inbox_address: address }) => {
        const user = this.server.users.find((it) => it.userId === id || it.handle === address);
        const first = async () => user && { id: user.userId, displayName: null };
        return { whereRaw: () => ({ first }) };
      },
    }),
    rows: async ({ text, values }) => {
      const [senderId, oplogId, dueAt] = values;
      const key = `${senderId}/${oplogId}`;
      if (text.startsWith('INSERT')) return this.retries.set(key, { senderId, oplogId, dueAt });
      if (text.startsWith('DELETE')) return this.retries.delete(key);
      return [...this.retries.values()].filter((retry) => retry.dueAt <= values[0]);
    },
  };

  constructor(private readonly server: SimServer) {
    server.facts.register(LINK_OP, async (userId, { entityId: linkId }) => {
      const token = linkId.replaceAll('-', '');
      this.tokens.set(token, { userId, linkId });
      return { token };
    });
    server.facts.register(INBOX_OP, (userId, { payload }) => this.facts(userId, payload) as never);
  }

  private async facts(userId: string, { token, toHandle }: Record<string, unknown>) {
    const { users, heads } = this.server;
    const link = this.tokens.get(token as string);
    const user = users.find((it) => it.userId === link?.userId || it.handle === toHandle);
    const other = user && { senderKey: senderKeyOf(userId, user.userId), address: user.handle };
    if (link === undefined) return { emailVerified: true, other };
    const snapshot = await heads.read(link.userId, (state) => {
      const flow = linkedFlow(state, link.linkId, token as string);
      return flow && takeSnapshot(state, flow);
    });
    return { other, shared: snapshot && { ...snapshot, sender: { displayName: null } } };
  }
}
