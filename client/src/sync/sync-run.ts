import type { SyncSettings } from '../api/options.js';
import type { SyncProgress } from '../api/sync.js';
import type { PullPage } from '../http/answers.js';
import type { Send } from '../http/transport.js';
import type { Sql, Transaction } from '../store/local-database.js';
import type { PageLimit } from './page-limit.js';

/** What one sync works with. Its requests go one after another, so it never mixes two logs. */
export interface SyncRun {
  readonly owner: string;
  readonly pullPath: string;
  readonly appVersion?: string;
  readonly hear: (page: PullPage) => void;
  readonly pageLimit: PageLimit;
  readonly settings: SyncSettings;
  readonly signal: AbortSignal;
  readonly send: Send;
  readonly read: <T>(work: (sql: Sql) => Promise<T>) => Promise<T>;
  readonly write: <T>(work: (tx: Transaction) => Promise<T>) => Promise<T>;
  readonly report: (progress: SyncProgress) => void;
}
