export type DriverErrorCode =
  | 'DATABASE_CLOSED'
  | 'DATABASE_IN_USE'
  | 'DATABASE_NAME_INVALID'
  | 'DATABASE_UNAVAILABLE'
  | 'DATABASE_UNREADABLE'
  | 'ENCRYPTION_KEY_INVALID'
  | 'ENCRYPTION_UNSUPPORTED'
  | 'SQL_VALUE_INVALID';

export class DriverError extends Error {
  override readonly name = 'DriverError';
  readonly code: DriverErrorCode;

  constructor(code: DriverErrorCode, message: string, cause?: unknown) {
    super(message, cause === undefined ? undefined : { cause });
    this.code = code;
  }
}
