import type { Sql } from './database.js';

/** Stores `value` unless the fact already has one, and returns the value that stands. */
export async function settleFact(sql: Sql, key: string, value: string): Promise<string> {
  const [fact] = await sql.rows<{ value: string }>({
    text: `INSERT INTO handz.deployment (key, value) VALUES ($1, $2)
           ON CONFLICT (key) DO UPDATE SET value = handz.deployment.value RETURNING value`,
    values: [key, value],
  });
  return fact?.value ?? value;
}
