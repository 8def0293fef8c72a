const NEEDS_ESCAPE = /["\\]/;

/**
 * A list of numbers or of plain strings as PostgreSQL's array literal, and any other value as it
 * is. `pg` would give the same array, but escapes each item alone, at several times the cost.
 */
export function listParameter(value: unknown): unknown {
  if (!Array.isArray(value) || value.length === 0) return value;
  if (value.every((item) => typeof item === 'number')) return `{${value.join()}}`;
  const plain = value.every((item) => typeof item === 'string' && !NEEDS_ESCAPE.test(item));
  return plain ? `{"${value.join('","')}"}` : value;
}
