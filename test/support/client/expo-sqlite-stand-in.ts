import { join } from 'node:path';
import Database from 'libsql';
import type { ExpoSqliteModule } from '../../../client/src/drivers/expo-sqlite.js';

/**
 * Stands in for expo-sqlite, over real SQLite files. As there, a build without SQLCipher takes
 * `PRAGMA key` without a word, connections are shared unless a new one is asked for, and errors
 * carry SQLite's message but not its code.
 */
export function expoSqliteStandIn(folder: string, { sqlCipher = false } = {}): ExpoSqliteModule {
  const shared = new Map<string, Database.Database>();
  return {
    async openDatabaseAsync(name, { useNewConnection }, directory = folder) {
      const path = join(directory, name);
      const database = (!useNewConnection && shared.get(path)) || new Database(path);
      shared.set(path, database);
      return {
        async getAllAsync(sql, params) {
          if (sql === 'PRAGMA cipher_version') return sqlCipher ? [{ cipher_version: '4' }] : [];
          if (sql.startsWith('PRAGMA key') && !sqlCipher) return [];
          try {
            return database.prepare(sql).all(params);
          } catch (cause) {
            throw new Error(`The call has been rejected: ${(cause as Error).message}`, { cause });
          }
        },
        async closeAsync() {
          if (database.inTransaction) database.exec('ROLLBACK');
          database.close();
        },
      };
    },
  };
}
