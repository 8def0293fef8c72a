import { CsvError, parse, type Options } from 'csv-parse/sync';
import { CATALOG_LIMITS } from '../../domain/catalog/catalog-limits.js';
import { UnreadableSource, type CatalogFile } from '../../domain/catalog/import/catalog-file.js';
import { sheetEntries } from '../../domain/catalog/import/sheet-entries.js';
import {
  columnLetter,
  findHeader,
  headerAt,
  HEADER_SEARCH_ROWS,
  type Header,
  type Row,
} from '../../domain/catalog/import/sheet-header.js';

const SEPARATORS = [',', ';', '\t', '|'];
const SEP_LINE = /^"?sep=(.)"?[,;\t ]*(?:\r\n|\r|\n)/i;
const SAMPLE_CHARACTERS = 65_536;

/** Blank lines are kept, so that a record's place is its row number. */
const DIALECT: Options = { record_delimiter: ['\r\n', '\n', '\r'], relax_column_count: true };
/** For files that were typed, where a quote can be an inch mark. */
const TYPED: Options = { relax_quotes: true, ltrim: true };

/** Reads a spreadsheet that was saved as CSV. */
export function readSheet(content: string): CatalogFile {
  // A spreadsheet does not show the sep= line, so it is not counted as a row.
  const [sepLine = '', declared] = SEP_LINE.exec(content) ?? [];
  const text = content.slice(sepLine.length);
  const separator = declared ?? findSeparator(text);
  const rows = parseRows(text, separator);
  const { sheetRows, sheetColumns } = CATALOG_LIMITS;
  if (rows.length > sheetRows || rows.some((row) => row.length > sheetColumns)) {
    const message = `The sheet has more than ${sheetRows} rows or ${sheetColumns} columns.`;
    throw new UnreadableSource('SOURCE_TOO_LARGE', message);
  }
  const header = findHeader(rows);
  if (header !== undefined) {
    const spaced = text.includes(header.cells.map((cell) => cell.trim()).join(`${separator} `));
    return sheetEntries(rows, header, { separator, spaced });
  }
  throw new UnreadableSource(
    'INVALID_FILE',
    `None of the first ${HEADER_SEARCH_ROWS} rows has the heading Name. ` +
      'Add a header row, like Name,Notes,Tags,Links.',
  );
}

/** The one that gives the best header. Counting them would be misled by titles and notes. */
function findSeparator(text: string): string {
  const sample = text.slice(0, SAMPLE_CHARACTERS);
  const [best] = SEPARATORS.map((delimiter) => {
    const options = { ...DIALECT, ...TYPED, delimiter, skip_records_with_error: true, to: 500 };
    const rows = parse(sample, options);
    // A header of one cell reads the same with each, and then a later section's decides.
    const any = Math.max(0, ...rows.map((row, index) => score(headerAt(row, index))));
    return { delimiter, first: score(findHeader(rows)), any };
  }).sort((a, b) => b.first - a.first || b.any - a.any);
  return best?.delimiter ?? ',';
}

/** Known headings, and then cells. Empty ones count, since unsplit `Name;;` reads as Name too. */
function score(header: Header | undefined): number {
  return header === undefined ? 0 : header.known + 1 - 1 / header.cells.length;
}

function parseRows(text: string, delimiter: string): Row[] {
  const options = { ...DIALECT, delimiter, to: CATALOG_LIMITS.sheetRows + 1 };
  const strict = tryParse(text, options);
  if (!(strict instanceof CsvError)) return strict;
  const typed = tryParse(text, { ...options, ...TYPED });
  if (typed instanceof CsvError) throw unclosedQuote(Number(typed.records), Number(typed.index));
  // Read loosely, a quote that was left open takes in the rows down to the next quote.
  for (const [index, row] of typed.entries()) {
    const at = row.findIndex((cell) => cell.startsWith('"') && /[\r\n]/.test(cell));
    if (at >= 0) throw unclosedQuote(index, at);
  }
  return typed;
}

function tryParse(text: string, options: Options): Row[] | CsvError {
  try {
    return parse(text, options);
  } catch (error) {
    if (error instanceof CsvError) return error;
    throw error;
  }
}

function unclosedQuote(rowIndex: number, columnIndex: number): UnreadableSource {
  const place = { row: rowIndex + 1, column: columnLetter(columnIndex) };
  return new UnreadableSource('INVALID_FILE', 'A quote opens here and is not closed.', place);
}
