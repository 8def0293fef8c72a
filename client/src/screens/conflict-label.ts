import { isJsonObject } from '../../../domain/json/json-value.js';
import type { Item } from '../api/collection.js';

/** What a screen shows beside the name of a conflict copy. Null for any other item. */
export function conflictLabel({ data }: Item<unknown>): 'Conflict Copy' | null {
  return isJsonObject(data) && data.conflictOf ? 'Conflict Copy' : null;
}
