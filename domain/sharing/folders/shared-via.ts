import * as z from 'zod';
import type { JsonObject } from '../../json/json-value.js';
import { uuidField } from '../../sync/field-schemas.js';

/** The server puts it on each mirror, and drops it from what a device sends. */
export const sharedViaField = z
  .looseObject({
    shareId: uuidField,
    /** This version is the participant's own work. */
    mine: z.literal(true).optional(),
  })
  .optional();

export type SharedVia = NonNullable<z.infer<typeof sharedViaField>>;

export function sharedViaOf(data: object | null | undefined): SharedVia | undefined {
  return sharedViaField.safeParse((data as JsonObject | null | undefined)?.sharedVia).data;
}
