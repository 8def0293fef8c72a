import type { Registry } from '../../../domain/sync/entity-type.js';
import type { Clock } from '../api/options.js';
import type { Failure } from '../api/sync.js';
import type { Hooks } from '../hooks.js';
import type { Randomness } from '../platform.js';
import type { Author } from '../queue/enqueue.js';
import { mendFollowers } from '../queue/followers.js';
import { QUEUE, type LocalDatabase, type Sql, type Transaction } from '../store/local-database.js';
import { readWords } from '../store/op-rows.js';
import type { Session } from './session.js';

/** What every part of one client shares. */
export interface Device {
  readonly database: LocalDatabase;
  readonly registry: Registry;
  readonly clock: Clock;
  readonly random: Randomness;
  readonly hooks: Hooks<Workspace>;
}

export interface QueueCounts {
  readonly pending: number;
  readonly setAside: number;
  /** One for each code among the rejected ops. */
  readonly reasons: readonly Failure[];
}

export const EMPTY_QUEUE: QueueCounts = { pending: 0, setAside: 0, reasons: [] };

/** One account's data together with its session. A sync or a save holds one from start to end. */
export class Workspace implements Author, Device {
  readonly database: LocalDatabase;
  readonly registry: Registry;
  readonly clock: Clock;
  readonly random: Randomness;
  readonly hooks: Hooks<Workspace>;
  readonly userId: string;
  readonly deviceId: string;
  /** The account's address as last heard. One that had none at sign-in can gain it. */
  email: string | null;
  counts = EMPTY_QUEUE;

  constructor(
    device: Device,
    readonly session: Session,
  ) {
    this.database = device.database;
    this.registry = device.registry;
    this.clock = device.clock;
    this.random = device.random;
    this.hooks = device.hooks;
    this.userId = session.stored.userId;
    this.deviceId = session.stored.deviceId;
    this.email = session.stored.email;
  }

  get expired(): boolean {
    return this.session.expired;
  }

  /** A transaction after which `counts` is right. */
  write<T>(work: (tx: Transaction) => Promise<T>): Promise<T> {
    return this.database.write(async (tx) => {
      const result = await work(tx);
      if (!tx.topics.has(QUEUE)) return result;
      await mendFollowers(tx, this.userId);
      const counts = await countOps(tx, this.userId);
      tx.onCommit.push(() => (this.counts = counts));
      return result;
    });
  }

  /** Notes that the app is stopping in good order, so that these drafts do not show as recovered. */
  endRun(): Promise<unknown> {
    return this.write((tx) =>
      tx.query("UPDATE ops SET run = 'ended' WHERE user_id = ? AND run = 'open'", [this.userId]),
    );
  }
}

async function countOps(sql: Sql, userId: string): Promise<QueueCounts> {
  const groups = await sql.query<{ state: string; code: string; message: string; count: number }>(
    `SELECT state, last_error_code AS code, last_error_message AS message, count(*) AS count
    FROM ops WHERE user_id = ? GROUP BY state, last_error_code`,
    [userId],
  );
  const rejected = groups.filter(({ state }) => state === 'rejected');
  const waiting = groups.filter(({ state }) => state === 'queued' || state === 'sent');
  const total = (some: typeof groups): number => some.reduce((sum, { count }) => sum + count, 0);
  const reasons = rejected.map(({ code, message }) => ({ code, ...readWords(message) }));
  return { pending: total(waiting), setAside: total(rejected), reasons };
}
