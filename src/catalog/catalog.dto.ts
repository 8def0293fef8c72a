import { CATALOG_LIMITS } from '../../domain/catalog/catalog-limits.js';
import { LIMITS } from '../../domain/log/limits.js';
import { FlagField, RawListField, TextField, WholeField, WordField } from '../http/dto-fields.js';
import type { PageQuery } from '../sync/sync.dto.js';

/** A pull's paging, without the filters and the wait, which would keep caches from sharing it. */
export class CatalogQuery implements PageQuery {
  @TextField(0, 1_000, { optional: true, description: 'From the last catalog page received.' })
  cursor?: string;

  @TextField(0, 200, { optional: true, description: "The catalog's newest `head.mark` held." })
  seen?: string;

  @WholeField(1, LIMITS.pullMaxEvents, { optional: true, description: 'As in a pull.' })
  limit: number = LIMITS.pullDefaultEvents;

  @WordField(['events', 'compact'], { optional: true, description: 'As in a pull.' })
  mode: PageQuery['mode'] = 'events';

  @WordField(['oldest', 'newest'], { optional: true, description: 'As in a pull.' })
  order: PageQuery['order'] = 'oldest';
}

export class CatalogBatchDto {
  static readonly maxBytes: number = LIMITS.requestBytes;

  @RawListField('CatalogOp', { description: `Up to ${CATALOG_LIMITS.entries}, decided in order.` })
  ops!: unknown[];

  @FlagField({ optional: true, description: 'Give the results, but append nothing.' })
  dryRun = false;
}
