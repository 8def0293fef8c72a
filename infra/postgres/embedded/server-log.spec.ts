import { mkdtempSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { appendToLog, LOG_LIMIT_BYTES } from './server-log.js';

let folder: string;
beforeEach(() => void (folder = mkdtempSync(join(tmpdir(), 'handz-log-'))));
afterEach(() => rmSync(folder, { recursive: true }));

describe("PostgreSQL's log", () => {
  it('is at most two files of bounded size', () => {
    for (let line = 0; line < 4000; line++) appendToLog(join(folder, 'log'), 'x'.repeat(1000));

    expect(readdirSync(folder)).toEqual(['log', 'log.1']);
    for (const name of readdirSync(folder)) {
      expect(statSync(join(folder, name)).size).toBeLessThanOrEqual(LOG_LIMIT_BYTES);
    }
  });

  it('leaves out the statement that comes with a panic', () => {
    const lines = ['[7] PANIC:  disk full', '[7] STATEMENT:  INSERT', "\tVALUES ('my diary')"];

    for (const line of lines) appendToLog(join(folder, 'log'), line);

    expect(readFileSync(join(folder, 'log'), 'utf8')).toBe('[7] PANIC:  disk full\n');
  });
});
