import pg from 'pg';
import { Wakeup } from '../wakeup.js';

const HEARTBEAT_MS = 2_000;
const RECONNECT_MS = 250;
const GOODBYE_MS = 1_000;
/** PostgreSQL drops the connection, and its locks, when a frozen or cut-off node stays silent. */
const SILENCE_LIMIT_MS = 15_000;

export interface ConnectionHooks {
  readonly onOpen?: (client: pg.Client) => Promise<void>;
  readonly onLost?: () => void;
}

/** A connection outside the pool, for what lives as long as a session: LISTEN and session locks. */
export class KeptConnection {
  private client: pg.Client | undefined;
  private turn: Promise<unknown> = Promise.resolve();
  private closed = false;
  private readonly wakeup = new Wakeup();
  private readonly running: Promise<void>;
  /** Resolves once the first attempt to connect has ended, either way. */
  readonly tried: Promise<void>;

  constructor(
    private readonly config: pg.ClientConfig,
    private readonly hooks: ConnectionHooks,
  ) {
    let markTried = (): void => undefined;
    this.tried = new Promise((resolve) => (markTried = resolve));
    this.running = this.keep(markTried);
  }

  /** Runs one statement after those before it. Undefined while there is no connection. */
  rows<Row>(text: string, values: unknown[] = []): Promise<Row[] | undefined> {
    const result = this.turn.then(async () => {
      const { client } = this;
      try {
        const answer = await client?.query(text, values);
        // A lock that this answer reports is already gone if the connection is.
        return this.client === client ? (answer?.rows as Row[] | undefined) : undefined;
      } catch {
        if (client !== undefined) this.drop(client);
        return undefined;
      }
    });
    this.turn = result;
    return result;
  }

  async close(): Promise<void> {
    this.closed = true;
    this.wakeup.wake();
    await this.running;
  }

  private drop(client: pg.Client): void {
    if (this.client !== client) return;
    this.client = undefined;
    this.hooks.onLost?.();
    this.wakeup.wake();
  }

  private async keep(markTried: () => void): Promise<void> {
    while (!this.closed) {
      const client = new pg.Client({ ...this.config, query_timeout: 2 * HEARTBEAT_MS });
      client.on('error', () => this.drop(client));
      try {
        await client.connect();
        await client.query(`SET idle_session_timeout = ${SILENCE_LIMIT_MS}`);
        await this.hooks.onOpen?.(client);
        this.client = client;
      } catch {
        // The pool's users report an outage. This one only has to come back after it.
      }
      markTried();
      while (this.client === client && !this.closed) {
        if (!(await this.wakeup.sleep(HEARTBEAT_MS))) await this.rows('SELECT 1');
      }
      await this.turn;
      this.drop(client);
      await hangUp(client);
      if (!this.closed) await this.wakeup.sleep(RECONNECT_MS);
    }
  }
}

/** `end` waits for the server to close its side, which one that hangs never does. */
async function hangUp(client: pg.Client): Promise<void> {
  const timer = setTimeout(() => client.connection.stream.destroy(), GOODBYE_MS);
  await client.end();
  clearTimeout(timer);
}
