import Database from 'libsql';
import type { SqlValue } from '../../client/src/index.js';

/** One device's SQLite database and secure store. Both outlive its crashes. */
export class SimDisk {
  readonly secrets = new Map<string, string>();
  private readonly database = new Database(':memory:');
  private readonly statements = new Map<string, Database.Statement>();

  run(sql: string, params: readonly SqlValue[] = []) {
    if (!this.statements.has(sql)) this.statements.set(sql, this.database.prepare(sql));
    const values = params.map((value) => (Number.isInteger(value) ? BigInt(value!) : value));
    return this.statements.get(sql)!.all(values) as Record<string, SqlValue>[];
  }

  get ready() {
    return this.run("SELECT 1 FROM sqlite_master WHERE name = 'ops'").length > 0;
  }

  /** What SQLite does with the journal of a process that died. */
  rollBack() {
    if (this.database.inTransaction) this.database.exec('ROLLBACK');
  }

  /** A phone's backup, put on another phone: the same device id, tokens and queue. */
  copy() {
    const copy = new SimDisk();
    for (const [key, value] of this.secrets) copy.secrets.set(key, value);
    const objects = this.run('SELECT type, name, sql FROM sqlite_master WHERE sql IS NOT NULL');
    for (const { type, name, sql } of objects) {
      copy.database.exec(sql as string);
      for (const row of type === 'table' ? this.run(`SELECT * FROM ${name}`) : []) {
        const values = Object.values(row);
        copy.run(`INSERT INTO ${name} VALUES (${values.map(() => '?').join()})`, values);
      }
    }
    copy.database.exec(`PRAGMA user_version = ${this.run('PRAGMA user_version')[0].user_version}`);
    return copy;
  }

  close() {
    this.statements.clear();
    this.database.close();
  }
}
