import type { Sql } from './database.js';

/** What all nodes of one deployment must agree on. */
export type Fact =
  'postgres-log' | 'log' | 'signing-secret' | 'pseudonym-key' | 'restoring' | 'pushes-since';

/** Stores `value` unless the fact already has one, and returns the value that stands. */
export async function settleFact(sql: Sql, key: Fact, value: string): Promise<string> {
  const [fact] = await sql.rows<{ value: string }>({
    text: `INSERT INTO handz.deployment (key, value) VALUES ($1, $2)
           ON CONFLICT (key) DO UPDATE SET value = handz.deployment.value RETURNING value`,
    values: [key, value],
  });
  return fact?.value ?? value;
}

export async function readFact(sql: Sql, key: Fact): Promise<string | undefined> {
  const [fact] = await sql.rows<{ value: string }>({
    text: 'SELECT value FROM handz.deployment WHERE key = $1',
    values: [key],
  });
  return fact?.value;
}
