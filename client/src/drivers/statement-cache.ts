const MAX_STATEMENTS = 200;

/** Prepared statements by their SQL. The least recently used one makes room for a new one. */
export class StatementCache<Statement> {
  private readonly statements = new Map<string, Statement>();

  constructor(
    private readonly prepare: (sql: string) => Statement,
    private readonly release: (statement: Statement) => void = () => undefined,
  ) {}

  get(sql: string): Statement {
    const statement = this.statements.get(sql) ?? this.prepare(sql);
    this.statements.delete(sql);
    this.statements.set(sql, statement);
    for (const [oldestSql, oldest] of this.statements) {
      if (this.statements.size <= MAX_STATEMENTS) break;
      this.statements.delete(oldestSql);
      this.release(oldest);
    }
    return statement;
  }

  clear(): void {
    for (const statement of this.statements.values()) this.release(statement);
    this.statements.clear();
  }
}
