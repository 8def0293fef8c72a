import { closeSync, mkdirSync, openSync } from 'node:fs';
import { resolve } from 'node:path';
import Database from 'libsql';
import type { OpenDatabase, SqlValue } from '../sql-driver.js';
import { type Connection, openWith } from './driver-rules.js';
import { StatementCache } from './statement-cache.js';

export { DriverError, type DriverErrorCode } from '../driver-error.js';
export { nodeFiles } from './node-files.js';
export { fileSecureStore, type FileSecureStoreOptions } from './node-secure-store.js';

export interface NodeSqliteOptions {
  /** Holds one `<name>.db` for each database. Created when missing. */
  directory: string;
}

/** SQLite files through `libsql`. A commit is on disk when it resolves. */
export function nodeSqlite({ directory }: NodeSqliteOptions): OpenDatabase {
  return openWith({
    connect(fileName, encryptionKey) {
      mkdirSync(directory, { recursive: true, mode: 0o700 });
      // Absolute, so that libsql never takes the path for a server's URL.
      const path = resolve(directory, fileName);
      createPrivately(path);
      return connect(path, encryptionKey);
    },
    // Plain fsync on macOS leaves a commit in the drive's cache.
    pragmas: ['PRAGMA journal_mode = WAL', 'PRAGMA synchronous = FULL', 'PRAGMA fullfsync = ON'],
  });
}

/** An existing file is left alone: closing any descriptor of it drops this process's locks. */
function createPrivately(path: string): void {
  try {
    closeSync(openSync(path, 'wx', 0o600));
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
  }
}

function connect(path: string, encryptionKey: string | undefined): Connection {
  // libsql reads `encryptionKey`, which its declarations omit.
  const database = new Database(path, { encryptionKey } as Database.Options);
  const statements = new StatementCache((sql) => database.prepare(sql));
  return {
    run: (sql, params) => statements.get(sql).all(params.map(keepInteger)),
    close() {
      // libsql keeps the connection until its statements are garbage-collected, so the lock
      // is given up and the journal folded into the file here.
      try {
        if (database.inTransaction) database.exec('ROLLBACK');
        database.exec('PRAGMA wal_checkpoint(TRUNCATE)');
      } finally {
        statements.clear();
        database.close();
      }
    },
  };
}

/** libsql binds every number as REAL, which would put "1.0" in a text column. */
function keepInteger(value: SqlValue): SqlValue | bigint {
  return typeof value === 'number' && Number.isSafeInteger(value) ? BigInt(value) : value;
}
