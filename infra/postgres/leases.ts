import { LOCKS } from './advisory-locks.js';
import type { Database, Sql } from './database.js';
import { KeptConnection } from './kept-connection.js';

const HURRY_CHANNEL = 'handz_hurry';

/**
 * Shows that this node is running, and picks one node for each named job. Both are session locks,
 * so they end when the node dies. A lease only saves work: two nodes that both believe they hold
 * one are kept apart by checkpoints.
 */
export class Leases {
  private readonly held = new Set<string>();
  private readonly hurried = new Set<string>();
  private readonly connection: KeptConnection;

  constructor(database: Database) {
    this.connection = new KeptConnection(database.clientConfig, {
      onOpen: async (client) => {
        await client.query('SELECT pg_advisory_lock_shared($1, 0)', [LOCKS.node]);
        client.on('notification', ({ payload = '' }) => {
          if (this.held.has(payload)) this.hurried.add(payload);
        });
        await client.query(`LISTEN ${HURRY_CHANNEL}`);
      },
      onLost: () => this.held.clear(),
    });
  }

  /** Resolves once `anyNodeRuns` can see this node. */
  present(): Promise<void> {
    return this.connection.tried;
  }

  /** Whether this node holds the lease, taking it if it is free. */
  async hold(name: string): Promise<boolean> {
    if (this.held.has(name)) return true;
    const rows = await this.connection.rows<{ taken: boolean }>(
      'SELECT pg_try_advisory_lock($1, hashtext($2)) AS taken',
      [LOCKS.lease, name],
    );
    if (rows?.[0]?.taken) this.held.add(name);
    return this.held.has(name);
  }

  /** Whether some node has called `hurry` for a job of this one since it last asked. */
  takeHurry(name: string): boolean {
    return this.hurried.delete(name);
  }

  async release(name: string): Promise<void> {
    if (!this.held.delete(name)) return;
    await this.connection.rows('SELECT pg_advisory_unlock($1, hashtext($2))', [LOCKS.lease, name]);
  }

  close(): Promise<void> {
    return this.connection.close();
  }
}

/** Tells the node that holds a lease that someone waits for its job. It is only a hint. */
export async function hurry(sql: Sql, name: string): Promise<void> {
  await sql.rows({
    name: 'hurry',
    text: `SELECT pg_notify('${HURRY_CHANNEL}', $1)`,
    values: [name],
  });
}

/** Inside a transaction, a false answer also keeps nodes from starting until it ends. */
export async function anyNodeRuns(sql: Sql): Promise<boolean> {
  const [row] = await sql.rows<{ free: boolean }>({
    text: 'SELECT pg_try_advisory_xact_lock($1, 0) AS free',
    values: [LOCKS.node],
  });
  return !row?.free;
}

export async function isLeased(sql: Sql, name: string): Promise<boolean> {
  const [row] = await sql.rows<{ free: boolean }>({
    text: 'SELECT pg_try_advisory_xact_lock($1, hashtext($2)) AS free',
    values: [LOCKS.lease, name],
  });
  return !row?.free;
}
