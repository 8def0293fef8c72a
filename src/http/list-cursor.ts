import { requestMessages } from '../../domain/messages/en/request.js';
import { TextField, WholeField } from './dto-fields.js';
import { Problem } from './problem.js';

export const LIST_DEFAULT = 100;
export const LIST_MAX = 500;

export interface List<T> {
  readonly items: readonly T[];
  readonly next: string | null;
}

export class ListQuery {
  @TextField(0, 4_000, { optional: true, description: 'The `next` of the page before.' })
  cursor?: string;

  @WholeField(1, LIST_MAX, {
    optional: true,
    description: `At most this many. Default ${LIST_DEFAULT}.`,
  })
  limit: number = LIST_DEFAULT;
}

/** Where a list goes on: a number, and an id to break ties. */
export interface ListPlace {
  readonly number: number;
  readonly id: string;
}

const PLACE = /^([a-z]+):(\d{1,15}):([0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12})$/;

export function formatListCursor(list: string, { number, id }: ListPlace): string {
  return Buffer.from(`${list}:${number}:${id}`).toString('base64url');
}

export function parseListCursor(list: string, cursor: string | undefined): ListPlace | undefined {
  if (!cursor) return undefined;
  const [, name, number, id] = PLACE.exec(Buffer.from(cursor, 'base64url').toString()) ?? [];
  if (name === list && id !== undefined) return { number: Number(number), id };
  throw new Problem('INVALID_CURSOR', requestMessages.badListCursor());
}
