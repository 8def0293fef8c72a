import { REGISTRY } from '../../domain/registry.js';
import { CONFLICT_STATUSES, type Conflict } from '../../domain/sync/conflict-type.js';
import { parseUuid } from '../../domain/sync/field-schemas.js';
import { CommaListField, TextField, UuidField, WholeField, WordField } from '../http/dto-fields.js';
import { ListQuery } from '../http/list-cursor.js';

const MAX_FETCHED_IDS = 100;

export class TypeParams {
  @WordField([...REGISTRY.keys()])
  type!: string;
}

export class EntityParams extends TypeParams {
  @UuidField()
  id!: string;
}

export class VersionParams extends EntityParams {
  @WholeField(1, Number.MAX_SAFE_INTEGER)
  revision!: number;
}

export class FetchQuery {
  @CommaListField(
    { max: MAX_FETCHED_IDS, read: parseUuid },
    { description: 'With commas. An id that never existed is left out of the answer.' },
  )
  ids!: string[];

  @TextField(0, 200, { optional: true, description: 'The `next` of the page before.' })
  cursor?: string;
}

export class ConflictsQuery extends ListQuery {
  @WordField(CONFLICT_STATUSES, { optional: true })
  status?: Conflict['status'];
}
