import * as z from 'zod';
import { TextField, WholeField } from '../../http/dto-fields.js';
import { LIST_DEFAULT, LIST_MAX, ListQuery } from '../../http/list-cursor.js';
import { data, id, listOf, named } from '../../openapi/named-schemas.js';
import { change, event } from '../../openapi/sync-schemas.js';

export class LogQuery {
  @TextField(0, 20, {
    optional: true,
    description: 'The `next` of the page before, or the oplog id to go back from.',
  })
  cursor?: string;

  @WholeField(1, LIST_MAX, { optional: true })
  limit: number = LIST_DEFAULT;
}

export class StateQuery extends ListQuery {
  @WholeField(0, Number.MAX_SAFE_INTEGER, { optional: true, description: 'Default: the head.' })
  oplogId?: number;
}

const before = data.nullable().describe('The state before this change. Null if there was none.');

named(
  'UserLog',
  listOf(
    event.extend({
      resolution: z.string().nullable(),
      changes: z.array(change.extend({ before })),
    }),
  ).extend({ head: z.int() }),
);
named(
  'UserState',
  listOf(
    z.object({ entityType: z.string(), entityId: id, revision: z.int(), oplogId: z.int(), data }),
  ).extend({ oplogId: z.int() }),
);
