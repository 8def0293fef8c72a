import type { PositionedRecord } from '../../../domain/analytics/feed-record.js';
import { CommandError, EXIT } from '../../cli/exit-codes.js';
import { printable } from '../../cli/table.js';
import { csvObjects, findHeader } from './csv-objects.js';
import { fileText, UnreadableFile } from './file-text.js';
import { jsonObjects, type Found } from './json-objects.js';
import { checkRecord } from './record-schema.js';

const SNIFFED_CHARACTERS = 16_384;

/** The records of an exported file, whatever its name says. A doubtful one ends the reading. */
export async function* readExport(path: string): AsyncGenerator<PositionedRecord> {
  try {
    for await (const { value, line } of await objectsOf(path)) {
      const record = checkRecord(value);
      if (typeof record === 'string') throw new UnreadableFile(`line ${line}: ${record}`);
      yield record;
    }
  } catch (error) {
    if (!(error instanceof UnreadableFile || (error as NodeJS.ErrnoException).code)) throw error;
    const reason = printable((error as Error).message);
    throw new CommandError(`Cannot read ${path}: ${reason}.`, EXIT.usage);
  }
}

async function objectsOf(path: string): Promise<AsyncIterable<Found>> {
  let start = '';
  for await (const piece of fileText(path)) {
    start += piece;
    if (start.length >= SNIFFED_CHARACTERS) break;
  }
  const opensAsJson = /^([[{]|$)/.test(start.replace(/^[>#].*/gm, '').trim());
  if (opensAsJson || /^\{"/m.test(start)) return jsonObjects(fileText(path));
  const header = findHeader(start);
  if (header !== undefined) return csvObjects(fileText(path), header);
  throw new UnreadableFile('it is neither JSON nor CSV with the header that an export writes');
}
