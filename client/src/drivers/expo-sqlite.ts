import type { OpenDatabase, SqlValue } from '../sql-driver.js';
import { DriverError } from '../driver-error.js';
import { openWith } from './driver-rules.js';

/** The part of `expo-sqlite` that the driver uses. */
export interface ExpoSqliteModule {
  openDatabaseAsync(
    name: string,
    options: { useNewConnection: boolean },
    directory?: string,
  ): Promise<ExpoDatabase>;
}

export interface ExpoDatabase {
  getAllAsync(sql: string, params: SqlValue[]): Promise<unknown[]>;
  closeAsync(): Promise<void>;
}

export interface ExpoSqliteOptions {
  /** Defaults to expo-sqlite's own folder. */
  directory?: string;
}

/** Takes the whole `expo-sqlite` module, in whichever version the app has. */
export function expoSqlite(
  sqlite: ExpoSqliteModule,
  options: ExpoSqliteOptions = {},
): OpenDatabase {
  return openWith({
    async connect(fileName, encryptionKey) {
      // Expo otherwise shares one connection for each file, with its transaction and its key.
      const database = await sqlite.openDatabaseAsync(
        fileName,
        { useNewConnection: true },
        options.directory,
      );
      try {
        if (encryptionKey !== undefined) await applyKey(database, encryptionKey);
      } catch (error) {
        await database.closeAsync();
        throw error;
      }
      return {
        run: (sql, params) => database.getAllAsync(sql, [...params]),
        close: () => database.closeAsync(),
      };
    },
    pragmas: ['PRAGMA journal_mode = WAL', 'PRAGMA synchronous = FULL'],
  });
}

async function applyKey(database: ExpoDatabase, key: string): Promise<void> {
  // Plain SQLite ignores a pragma that it does not know, so `PRAGMA key` alone proves nothing.
  const cipher = await database.getAllAsync('PRAGMA cipher_version', []);
  if (cipher.length === 0) {
    throw new DriverError(
      'ENCRYPTION_UNSUPPORTED',
      'This build of expo-sqlite cannot encrypt. Set "useSQLCipher": true for its config plugin and rebuild the app (Expo Go lacks SQLCipher), or pass no encryptionKey.',
    );
  }
  // A pragma takes no parameters.
  await database.getAllAsync(`PRAGMA key = '${key.replace(/'/g, "''")}'`, []);
}
