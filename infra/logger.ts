export type LogFields = Record<string, unknown>;

/** Structured logging. Fields hold ids, codes and counts, never a user's content. */
export interface Logger {
  debug(fields: LogFields, message: string): void;
  info(fields: LogFields, message: string): void;
  warn(fields: LogFields, message: string): void;
  error(fields: LogFields, message: string): void;
}

/** What may be logged of an error. Its message is left out, since it can quote a user's text. */
export function describeError(error: unknown): LogFields {
  if (typeof error !== 'object' || error === null) return { errorName: typeof error };
  const { name, code, stack, cause } = error as Partial<Error> & { code?: unknown };
  const frames = (stack ?? '').split('\n').filter((line) => /^ {4}at .*:\d+:\d+\)?$/.test(line));
  return {
    errorName: name,
    errorCode: code,
    frames: frames.slice(0, 6).map((line) => line.trim()),
    ...(cause === undefined ? {} : { cause: describeError(cause) }),
  };
}
