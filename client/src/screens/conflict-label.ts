import { isJsonObject } from '../../../domain/json/json-value.js';
import { deviceMessages } from '../../../domain/messages/en/device.js';
import { formatMessage } from '../../../domain/messages/format.js';
import type { Item } from '../api/collection.js';

/** What a screen shows beside the name of a conflict copy, in English. Null for any other item. */
export function conflictLabel({ data }: Item<unknown>): string | null {
  return isJsonObject(data) && data.conflictOf
    ? formatMessage(deviceMessages.conflictCopy())
    : null;
}
