export type SqlValue = string | number | null;

/**
 * One connection to one SQLite database, one statement a call. The client serialises its calls
 * and sends BEGIN and COMMIT itself, so a driver needs no queue and no transaction API.
 */
export interface SqlDriver {
  /**
   * Binds `params` to the `?` marks in order. A statement that yields no rows resolves to `[]`.
   * An engine may bind a whole number as REAL, so numbers belong in INTEGER or REAL columns.
   */
  query<Row>(sql: string, params?: readonly SqlValue[]): Promise<Row[]>;
  /** Rolls back an open transaction. Closing twice is harmless. */
  close(): Promise<void>;
}

/** Opens or creates a database. One that cannot encrypt must refuse an `encryptionKey`. */
export type OpenDatabase = (options: {
  name: string;
  encryptionKey?: string;
}) => Promise<SqlDriver>;
