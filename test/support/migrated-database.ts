import { Database } from '../../infra/postgres/database.js';
import { migrate } from '../../infra/postgres/migrate.js';
import { silentLogger } from './silent-logger.js';
import { createTestDatabase } from './test-database.js';

export async function migratedDatabase() {
  const { url, drop } = await createTestDatabase();
  const database = new Database(url, silentLogger);
  await migrate(database);
  const dispose = async () => {
    await database.close();
    await drop();
  };
  return { url, database, dispose };
}
