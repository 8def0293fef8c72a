import type { JsonObject } from '../../../domain/json/json-value.js';
import type { EntityRef } from '../../../domain/log/event.js';
import { DEFAULT_PRODUCT_VALUES } from '../../../domain/product-values.js';
import { DAY_MS } from '../../../domain/time/calendar.js';
import type { SqlValue } from '../sql-driver.js';
import { OF_ENTITY } from './entity-rows.js';
import { entityTopic, type Sql, type Transaction } from './local-database.js';

export const RECENT_MS = DEFAULT_PRODUCT_VALUES.recentlyDeletedDays * DAY_MS;

/** A version that the server refused and the user then deleted. No history has it. */
export interface DeletedDraft extends EntityRef {
  readonly deletedAt: number;
  readonly data: JsonObject;
}

export async function selectDeletedDrafts(
  sql: Sql,
  userId: string,
  where: string,
  ...params: SqlValue[]
): Promise<DeletedDraft[]> {
  const rows = await sql.query<Omit<DeletedDraft, 'data'> & { json: string }>(
    `SELECT entity_type AS entityType, entity_id AS entityId, deleted_at AS deletedAt,
      data_json AS json FROM deleted_drafts WHERE user_id = ? AND ${where}`,
    [userId, ...params],
  );
  return rows.map(({ json, ...rest }) => ({ ...rest, data: JSON.parse(json) as JsonObject }));
}

export async function readDeletedDraft(
  sql: Sql,
  userId: string,
  { entityType, entityId }: EntityRef,
): Promise<JsonObject | undefined> {
  return (await selectDeletedDrafts(sql, userId, OF_ENTITY, entityType, entityId))[0]?.data;
}

export async function keepDeletedDraft(
  tx: Transaction,
  userId: string,
  draft: DeletedDraft,
): Promise<void> {
  const { entityType, entityId, deletedAt, data } = draft;
  const expired = [userId, deletedAt - RECENT_MS];
  await tx.query('DELETE FROM deleted_drafts WHERE user_id = ? AND deleted_at < ?', expired);
  const row = [userId, entityType, entityId, deletedAt, JSON.stringify(data)];
  await tx.query('INSERT OR REPLACE INTO deleted_drafts VALUES (?,?,?,?,?)', row);
  tx.topics.add(entityTopic(draft));
}

export async function dropDeletedDraft(sql: Sql, userId: string, ref: EntityRef): Promise<void> {
  const key = [userId, ref.entityType, ref.entityId];
  await sql.query(`DELETE FROM deleted_drafts WHERE user_id = ? AND ${OF_ENTITY}`, key);
}
