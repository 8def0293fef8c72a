import { deviceMessages } from '../../../domain/messages/en/device.js';
import { fail } from '../client-error.js';
import type { SqlDriver } from '../sql-driver.js';
import { inTransaction } from './local-database.js';

/**
 * Step n takes the database from version n to n + 1. Only ever add to the end.
 * Whatever a user wrote is stored as JSON text, since drivers cut plain text at a NUL.
 */
export const MIGRATIONS: readonly (readonly string[])[] = [
  [
    `CREATE TABLE streams (owner TEXT PRIMARY KEY, record_json TEXT NOT NULL)`,
    `CREATE TABLE entities (
      owner TEXT NOT NULL,
      entity_type TEXT NOT NULL,
      entity_id TEXT NOT NULL,
      revision INTEGER NOT NULL,
      oplog_id INTEGER NOT NULL,
      event_id TEXT NOT NULL,
      recorded_at TEXT NOT NULL,
      last_name_json TEXT,
      data_json TEXT,
      PRIMARY KEY (owner, entity_type, entity_id)
    )`,
    `CREATE TABLE ops (
      user_id TEXT NOT NULL,
      op_id TEXT NOT NULL,
      seq INTEGER NOT NULL,
      state TEXT NOT NULL,
      op_type TEXT NOT NULL,
      entity_type TEXT NOT NULL,
      entity_id TEXT NOT NULL,
      device_id TEXT NOT NULL,
      depends_on_op_id TEXT,
      created_at INTEGER NOT NULL,
      attempt_count INTEGER NOT NULL,
      next_retry_at INTEGER,
      last_error_code TEXT,
      last_error_message TEXT,
      oplog_id INTEGER,
      draft_revision INTEGER NOT NULL,
      run TEXT NOT NULL,
      payload_json TEXT NOT NULL,
      after_json TEXT NOT NULL,
      context_json TEXT NOT NULL,
      PRIMARY KEY (user_id, op_id)
    )`,
    `CREATE INDEX ops_in_order ON ops (user_id, seq)`,
    `CREATE INDEX ops_by_state ON ops (user_id, state, last_error_code)`,
    `CREATE INDEX ops_by_entity ON ops (user_id, entity_type, entity_id, seq)`,
  ],
  [
    `CREATE TABLE deleted_drafts (
      user_id TEXT NOT NULL,
      entity_type TEXT NOT NULL,
      entity_id TEXT NOT NULL,
      deleted_at INTEGER NOT NULL,
      data_json TEXT NOT NULL,
      PRIMARY KEY (user_id, entity_type, entity_id)
    )`,
    // They outlive a cleared cache and a resync, and go when the device forgets the account.
    `CREATE TRIGGER forget_deleted_drafts AFTER DELETE ON streams
    BEGIN DELETE FROM deleted_drafts WHERE user_id = old.owner; END`,
  ],
  [
    `CREATE TABLE records (
      owner TEXT NOT NULL,
      kind TEXT NOT NULL,
      key TEXT NOT NULL,
      unsent INTEGER NOT NULL,
      value_json TEXT NOT NULL,
      PRIMARY KEY (owner, kind, key)
    )`,
    `ALTER TABLE ops ADD COLUMN follows TEXT`,
    `CREATE INDEX ops_following ON ops (user_id, seq) WHERE follows IS NOT NULL`,
  ],
];

export async function migrate(driver: SqlDriver, migrations = MIGRATIONS): Promise<SqlDriver> {
  try {
    await driver.query('PRAGMA secure_delete = ON');
    await inTransaction(driver, async () => {
      const [row] = await driver.query<{ user_version: number }>('PRAGMA user_version');
      const version = row?.user_version ?? 0;
      if (version > migrations.length) {
        fail('DATABASE_TOO_NEW', deviceMessages.databaseTooNew({ version }));
      }
      if (version === migrations.length) return;
      for (const statement of migrations.slice(version).flat()) await driver.query(statement);
      await driver.query(`PRAGMA user_version = ${migrations.length}`);
    });
    return driver;
  } catch (error) {
    await driver.close().catch(() => undefined);
    throw error;
  }
}
