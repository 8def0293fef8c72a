import type { Sql, Transaction } from './local-database.js';

/** The owner of records that belong to no account. No logout clears them. */
export const THIS_DEVICE = 'device';

/** A feature's own JSON values on this device, by owner and key. They never sync. */
export class Records<T> {
  /** For `context.readable` and `context.watch`. */
  readonly topic: string;

  constructor(private readonly kind: string) {
    this.topic = `#${kind}`;
  }

  async get(sql: Sql, owner: string, key: string): Promise<T | undefined> {
    return (await this.select(sql, 'AND key = ?', owner, key))[0]?.value;
  }

  /** In the order in which the keys were first put. */
  list(sql: Sql, owner: string): Promise<{ key: string; value: T }[]> {
    return this.select(sql, 'ORDER BY rowid', owner);
  }

  /** An `unsent` record is work that exists nowhere else, so a logout counts it and seals it. */
  async put(
    tx: Transaction,
    owner: string,
    key: string,
    value: T,
    { unsent = false }: { unsent?: boolean } = {},
  ): Promise<void> {
    await tx.query(
      `INSERT INTO records VALUES (?,?,?,?,?) ON CONFLICT (owner, kind, key)
      DO UPDATE SET unsent = excluded.unsent, value_json = excluded.value_json`,
      [owner, this.kind, key, Number(unsent), JSON.stringify(value)],
    );
    tx.topics.add(this.topic);
  }

  async delete(tx: Transaction, owner: string, key: string): Promise<void> {
    const where = 'owner = ? AND kind = ? AND key = ?';
    await tx.query(`DELETE FROM records WHERE ${where}`, [owner, this.kind, key]);
    tx.topics.add(this.topic);
  }

  private async select(
    sql: Sql,
    rest: string,
    ...params: string[]
  ): Promise<{ key: string; value: T }[]> {
    const rows = await sql.query<{ key: string; json: string }>(
      `SELECT key, value_json AS json FROM records WHERE kind = ? AND owner = ? ${rest}`,
      [this.kind, ...params],
    );
    return rows.map(({ key, json }) => ({ key, value: JSON.parse(json) as T }));
  }
}
