import { randomUUID } from 'node:crypto';
import { setTimeout as pause } from 'node:timers/promises';
import type { Database } from '../../postgres/database.js';
import { KeptConnection } from '../../postgres/kept-connection.js';
import type { AppendListener } from '../event-log.js';

const CHANNEL = 'handz_appends';
/** A notification holds under 8,000 bytes. */
const IDS_PER_NOTIFICATION = 200;
const COALESCE_MS = 5;

/**
 * Tells every node which streams grew. NOTIFY inside a commit takes a lock across the whole
 * cluster, so hints go afterwards and in groups. A crash can lose one, and followers poll too.
 */
export class AppendHints {
  private readonly nodeId = randomUUID();
  private readonly listeners = new Set<AppendListener>();
  private readonly unsent = new Set<string>();
  private sending: Promise<void> | undefined;
  private readonly connection: KeptConnection;

  constructor(database: Database) {
    this.connection = new KeptConnection(database.clientConfig, {
      onOpen: async (client) => {
        client.on('notification', ({ payload = '' }) => {
          const [sender, ...streamIds] = payload.split(',');
          if (sender !== this.nodeId) this.deliver(streamIds);
        });
        await client.query(`SET synchronous_commit = off; LISTEN ${CHANNEL}`);
        this.deliver('all');
      },
    });
  }

  follow(listener: AppendListener): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  announce(streamIds: readonly string[]): void {
    if (streamIds.length === 0) return;
    this.deliver(streamIds);
    for (const id of streamIds) this.unsent.add(id);
    this.sending ??= this.send();
  }

  async close(): Promise<void> {
    await this.sending;
    await this.connection.close();
  }

  private deliver(streamIds: readonly string[] | 'all'): void {
    for (const listener of this.listeners) listener(streamIds);
  }

  private async send(): Promise<void> {
    await this.connection.tried;
    while (this.unsent.size > 0) {
      const ids = [...this.unsent].slice(0, IDS_PER_NOTIFICATION);
      for (const id of ids) this.unsent.delete(id);
      await this.connection.rows('SELECT pg_notify($1, $2)', [
        CHANNEL,
        [this.nodeId, ...ids].join(),
      ]);
      if (ids.length < IDS_PER_NOTIFICATION) await pause(COALESCE_MS);
    }
    this.sending = undefined;
  }
}
