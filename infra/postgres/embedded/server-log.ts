import { appendFileSync, renameSync, statSync } from 'node:fs';

export const LOG_LIMIT_BYTES = 1024 * 1024;
const LINE_LIMIT = 2000;

/** No setting stops a PANIC from logging its statement, whose further lines begin with a tab. */
const STATEMENT = /^\t|\bSTATEMENT: {2}/;

/** Adds a line of PostgreSQL's output to a log that is at most this file and one older. */
export function appendToLog(path: string, line: string): void {
  if (STATEMENT.test(line)) return;
  const text = `${line.slice(0, LINE_LIMIT)}\n`;
  try {
    const size = statSync(path, { throwIfNoEntry: false })?.size ?? 0;
    if (size + Buffer.byteLength(text) > LOG_LIMIT_BYTES) renameSync(path, `${path}.1`);
    appendFileSync(path, text, { mode: 0o600 });
  } catch {
    // A log that cannot be written must not take the server down.
  }
}
