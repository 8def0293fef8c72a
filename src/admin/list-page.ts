import { requestMessages } from '../../domain/messages/en/request.js';
import type { List } from '../http/list-cursor.js';
import { Problem } from '../http/problem.js';

/** `rows` were read with a limit of one more, which tells whether the list goes on. */
export function pageOf<T>(
  rows: readonly T[],
  limit: number,
  placeOf: (row: T) => string | number,
): List<T> {
  const last = rows.length > limit ? rows[limit - 1] : undefined;
  return { items: rows.slice(0, limit), next: last === undefined ? null : String(placeOf(last)) };
}

export function numberCursor(cursor: string | undefined): number | undefined {
  if (cursor === undefined) return undefined;
  if (/^\d{1,15}$/.test(cursor)) return Number(cursor);
  throw new Problem('INVALID_CURSOR', requestMessages.badListCursor());
}
