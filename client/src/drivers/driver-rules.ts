import type { OpenDatabase, SqlDriver, SqlValue } from '../sql-driver.js';
import { DriverError } from '../driver-error.js';

const NAME = /^[A-Za-z0-9][\w.-]{0,127}$/;
const MAX_KEY_LENGTH = 1024;

/** What differs between SQLite bindings. Either method may answer at once or with a promise. */
export interface Connection {
  run(sql: string, params: readonly SqlValue[]): unknown[] | Promise<unknown[]>;
  close(): void | Promise<void>;
}

interface Engine {
  connect(fileName: string, encryptionKey: string | undefined): Connection | Promise<Connection>;
  /** Run on each new connection, once its file has proved readable. */
  pragmas: readonly string[];
}

/** Gives every engine the same checks and the same errors. */
export function openWith(engine: Engine): OpenDatabase {
  return async ({ name, encryptionKey }) => {
    checkName(name);
    if (encryptionKey !== undefined) checkKey(encryptionKey);
    const driver = guard(await engine.connect(`${name}.db`, encryptionKey));
    try {
      // SQLite opens lazily: a wrong key shows only at the first read.
      await driver.query('SELECT count(*) FROM sqlite_master');
      for (const pragma of engine.pragmas) await driver.query(pragma);
      return driver;
    } catch (error) {
      await driver.close().catch(() => undefined);
      throw explainOpenFailure(name, error);
    }
  };
}

function guard(connection: Connection): SqlDriver {
  let closed = false;
  return {
    async query<Row>(sql: string, params: readonly SqlValue[] = []): Promise<Row[]> {
      if (closed) throw new DriverError('DATABASE_CLOSED', 'The database is closed.');
      params.forEach(checkValue);
      return (await connection.run(sql, params)) as Row[];
    },
    async close(): Promise<void> {
      if (closed) return;
      closed = true;
      await connection.close();
    },
  };
}

function checkName(name: string): void {
  if (typeof name === 'string' && NAME.test(name)) return;
  throw new DriverError(
    'DATABASE_NAME_INVALID',
    'A database name is 1 to 128 letters, digits, "_", "." or "-", and starts with a letter or digit.',
  );
}

/** To SQLite an empty key means no encryption, and a NUL ends a key early. */
function checkKey(key: string): void {
  if (typeof key === 'string' && key && key.length <= MAX_KEY_LENGTH && !key.includes('\0')) return;
  throw new DriverError(
    'ENCRYPTION_KEY_INVALID',
    `An encryption key is a string of 1 to ${MAX_KEY_LENGTH} characters, with no NUL.`,
  );
}

/** The bindings cut text at a NUL and store NaN as null. JSON text contains neither. */
function checkValue(value: SqlValue, index: number): void {
  if (value === null || Number.isFinite(value)) return;
  if (typeof value === 'string' && !value.includes('\0')) return;
  throw new DriverError(
    'SQL_VALUE_INVALID',
    `Parameter ${index + 1} must be null, a finite number or text with no NUL.`,
  );
}

function explainOpenFailure(name: string, error: unknown): unknown {
  // Expo passes on SQLite's message without its code.
  if (!String(error).includes('file is not a database')) return error;
  return new DriverError(
    'DATABASE_UNREADABLE',
    `The database "${name}" cannot be read: the encryption key is not the one that it was created with, or the file is damaged. The file is unchanged.`,
    error,
  );
}
