import type { EntityRef } from '../../../domain/log/event.js';
import { deviceMessages } from '../../../domain/messages/en/device.js';
import { fail } from '../client-error.js';
import type { SqlDriver, SqlValue } from '../sql-driver.js';
import { Turns } from '../turns.js';

/** The topic of any change to the queue. */
export const QUEUE = '#queue';
export const EVERYTHING = '#everything';

/**
 * The topic of a change to one entity. A type's bare name says only that ops of that type, which
 * were queued already, have changed or gone.
 */
export function entityTopic({ entityType, entityId }: EntityRef): string {
  return `${entityType}/${entityId}`;
}

export interface Sql {
  query<Row>(sql: string, params?: readonly SqlValue[]): Promise<Row[]>;
}

export interface Transaction extends Sql {
  /** What to announce once this commits. */
  readonly topics: Set<string>;
  /** What to change in memory once this commits, before anything else reads or writes. */
  readonly onCommit: (() => void)[];
}

/** The one connection. No read sees the middle of a transaction. */
export class LocalDatabase {
  private readonly turns = new Turns();
  private readonly listeners = new Set<(topics: ReadonlySet<string>) => void>();
  private closed = false;

  constructor(private readonly opening: Promise<SqlDriver>) {}

  read<T>(work: (sql: Sql) => Promise<T>): Promise<T> {
    return this.turns.take(async () => {
      if (this.closed) fail('CLIENT_CLOSED', deviceMessages.closed());
      return work(await this.opening);
    });
  }

  write<T>(work: (tx: Transaction) => Promise<T>): Promise<T> {
    return this.read(async (sql) => {
      const tx: Transaction = {
        query: (text, params) => sql.query(text, params),
        topics: new Set(),
        onCommit: [],
      };
      const result = await inTransaction(sql, () => work(tx));
      for (const change of tx.onCommit) change();
      if (tx.topics.size > 0) this.announce(...tx.topics);
      return result;
    });
  }

  announce(...topics: string[]): void {
    const changed = new Set(topics);
    for (const listener of [...this.listeners]) listener(changed);
  }

  listen(listener: (topics: ReadonlySet<string>) => void): () => void {
    this.listeners.add(listener);
    return () => void this.listeners.delete(listener);
  }

  close(): Promise<void> {
    return this.turns.take(async () => {
      if (this.closed) return;
      this.closed = true;
      await (await this.opening.catch(() => undefined))?.close();
    });
  }
}

export async function inTransaction<T>(sql: Sql, work: () => Promise<T>): Promise<T> {
  try {
    await sql.query('BEGIN IMMEDIATE');
    const result = await work();
    await sql.query('COMMIT');
    return result;
  } catch (error) {
    // SQLite has already rolled back after some failures, a full disk among them.
    await sql.query('ROLLBACK').catch(() => undefined);
    throw error;
  }
}
