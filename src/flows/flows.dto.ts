import { OUTLINE_LIMITS } from '../../domain/library/outline/outline-limits.js';
import { requestMessages } from '../../domain/messages/en/request.js';
import { withParams } from '../../domain/messages/field-problem.js';
import { parseUuid } from '../../domain/sync/field-schemas.js';
import { TOP_LEVEL } from '../../projections/flows/flow-queries.js';
import { Field, Satisfies, TextField, WholeField } from '../http/dto-fields.js';
import { ListQuery } from '../http/list-cursor.js';

export class FlowsQuery extends ListQuery {
  @Field(
    { optional: true, description: `A folder's id, or \`${TOP_LEVEL}\` for the top level.` },
    { type: String },
    [
      Satisfies(
        withParams(requestMessages.uuidOr, { word: TOP_LEVEL }),
        (id) => id === TOP_LEVEL || !!parseUuid(id),
      ),
    ],
    (raw) => parseUuid(raw) ?? raw,
  )
  folderId?: string;

  @TextField(0, 200, { optional: true, description: 'Part of a name, in any case.' })
  q?: string;
}

export class OutlineQuery {
  @TextField(0, 4_000, { optional: true, description: 'The `next` of the page before.' })
  cursor?: string;

  @WholeField(1, OUTLINE_LIMITS.maxPaths, { optional: true, description: 'How many paths.' })
  limit?: number;
}
