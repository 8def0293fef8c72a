import { Database } from '../../infra/postgres/database.js';
import { silentLogger } from './silent-logger.js';
import { createTestDatabase } from './test-database.js';

export async function migratedDatabase() {
  const { url, drop } = await createTestDatabase({ migrated: true });
  const database = new Database(url, silentLogger);
  const dispose = async () => {
    await database.close();
    await drop();
  };
  return { url, database, dispose };
}
