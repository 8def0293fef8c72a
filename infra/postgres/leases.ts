import { LOCKS } from './advisory-locks.js';
import type { Database } from './database.js';
import { KeptConnection } from './kept-connection.js';

/**
 * Picks one node for each named job. A lease is a session lock, so it ends when its node dies.
 * It only saves work: two nodes that both believe they hold one are kept apart by checkpoints.
 */
export class Leases {
  private readonly held = new Set<string>();
  private readonly connection: KeptConnection;

  constructor(database: Database) {
    this.connection = new KeptConnection(database.clientConfig, {
      onLost: () => this.held.clear(),
    });
  }

  /** Whether this node holds the lease, taking it if it is free. */
  async hold(name: string): Promise<boolean> {
    if (this.held.has(name)) return true;
    await this.connection.tried;
    const rows = await this.connection.rows<{ taken: boolean }>(
      'SELECT pg_try_advisory_lock($1, hashtext($2)) AS taken',
      [LOCKS.lease, name],
    );
    if (rows?.[0]?.taken) this.held.add(name);
    return this.held.has(name);
  }

  close(): Promise<void> {
    return this.connection.close();
  }
}
