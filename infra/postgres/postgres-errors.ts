/** SQLSTATE classes: connection, login, missing database, rollback, resources, state, operator, I/O. */
const PASSING_CLASSES = ['08', '28', '3D', '40', '53', '55', '57', '58'];
const READ_ONLY = '25006';
const IDLE_TOO_LONG = '25P03';
const LOCK_TIMEOUT = '55P03';
const MISSING_TABLE = ['42P01', '3F000'];

/** The `pg` driver gives its own failures no code, so only their text tells them apart. */
const DRIVER_FAILURES =
  /Connection terminated|timeout exceeded when trying to connect|Query read timeout|not queryable|Cannot use a pool after/;

export function sqlState(error: unknown): string | undefined {
  const code = (error as { code?: unknown } | null | undefined)?.code;
  return typeof code === 'string' ? code : undefined;
}

export function isMissingTable(error: unknown): boolean {
  return MISSING_TABLE.includes(sqlState(error) ?? '');
}

export function isLockTimeout(error: unknown): boolean {
  return sqlState(error) === LOCK_TIMEOUT;
}

/** The database could not do the work just now. Nothing is wrong with the work itself. */
export function isDatabaseUnavailable(error: unknown): boolean {
  const code = sqlState(error);
  if (code === undefined) return DRIVER_FAILURES.test(String((error as Error | null)?.message));
  const isSocketError = /^E[A-Z_]+$/.test(code) && !code.startsWith('ERR_');
  if (isSocketError || code === READ_ONLY || code === IDLE_TOO_LONG) return true;
  return PASSING_CLASSES.includes(code.slice(0, 2)) || isMissingTable(error);
}
