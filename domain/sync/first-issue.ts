import type * as z from 'zod';

/** As zod's own `validate` runs a schema. It stops only at checks that are marked `abort`. */
const STOP_EARLY: z.core.ParseContextInternal<z.core.$ZodIssue> = { abortEarly: true };

/** `safeParse` for what a user sent. Listing each wrong item of a long list would take seconds. */
export function parseToFirstIssue<T>(
  schema: z.ZodType<T>,
  value: unknown,
): z.ZodSafeParseResult<T> {
  return schema.safeParse(value, STOP_EARLY);
}
