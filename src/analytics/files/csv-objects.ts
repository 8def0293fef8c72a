import { pipeline, Readable } from 'node:stream';
import { CsvError, parse } from 'csv-parse';
import { UnreadableFile } from './file-text.js';
import { LONGEST_RECORD, type Found } from './json-objects.js';
import { cellValue, COLUMNS } from './record-schema.js';

/** Empty cells do not count toward a record's size, so the rest of a wider row is read as one. */
const MOST_CELLS = 16_384;

const plain = (heading: string): string => heading.toLowerCase().replace(/[^a-z]/g, '');

const BY_HEADING = new Map(COLUMNS.map((name) => [plain(name), name]));

/** The line that names the columns, wherever a title or a `sep=` line has pushed it. */
export function findHeader(start: string): { line: number; delimiter: string } | undefined {
  for (const [at, text] of start.split('\n').entries()) {
    const delimiter = [',', ';', '\t', '|'].find((it) => isHeader(text.split(it)));
    if (delimiter !== undefined) return { line: at + 1, delimiter };
  }
  return undefined;
}

function isHeader(cells: readonly string[]): boolean {
  return cells.filter((cell) => BY_HEADING.has(plain(cell))).length >= 3;
}

/** The rows under the header, by the record's names. Columns may be in any order, among others. */
export async function* csvObjects(
  text: AsyncIterable<string>,
  { line: headerLine, delimiter }: { line: number; delimiter: string },
): AsyncGenerator<Found> {
  const parser = parse({
    ...{ delimiter, from_line: headerLine, record_delimiter: '\n', info: true, trim: true },
    ...{ relax_column_count: true, relax_quotes: true, max_record_size: LONGEST_RECORD },
    ignore_last_delimiters: MOST_CELLS,
  });
  // A failure of either stream reaches the loop below through the last one.
  const rows = pipeline(Readable.from(text), parser, () => undefined);
  let columns: (string | undefined)[] = [];
  try {
    for await (const row of rows as AsyncIterable<{ record: string[]; info: { lines: number } }>) {
      const { record: cells, info } = row;
      if (cells.every((cell) => cell === '')) continue;
      // Files that were joined repeat it.
      if (isHeader(cells)) {
        columns = cells.map((cell) => BY_HEADING.get(plain(cell)));
        const twice = columns.find((name, at) => name && columns.indexOf(name) < at);
        if (twice) throw new UnreadableFile(`line ${info.lines}: two columns are named ${twice}`);
        continue;
      }
      const named = cells.flatMap((cell, at): [string, unknown][] => {
        const name = columns[at];
        return name === undefined ? [] : [[name, cellValue(name, cell)]];
      });
      yield { value: Object.fromEntries(named), line: info.lines };
    }
  } catch (error) {
    throw error instanceof CsvError ? new UnreadableFile(error.message) : error;
  }
}
