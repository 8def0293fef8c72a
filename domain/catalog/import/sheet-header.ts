import { trimInvisible } from './invisible-text.js';

export type Row = readonly string[];

export type SheetField = 'id' | 'name' | 'notes' | 'tags' | 'links';

/** How many rows that are not blank are searched for the header. */
export const HEADER_SEARCH_ROWS = 20;

const HEADINGS: Record<SheetField, readonly string[]> = {
  id: ['id', 'moveid'],
  name: ['name', 'move', 'movename', 'technique'],
  notes: ['notes', 'note', 'description'],
  tags: ['tags', 'tag'],
  links: ['links', 'link', 'url', 'video'],
};

const FIELDS = new Map(
  Object.entries(HEADINGS).flatMap(([field, headings]) =>
    headings.map((heading) => [heading, field as SheetField] as const),
  ),
);

/** A row that has a heading for the name, and so could be a header. */
export interface Header {
  readonly index: number;
  readonly cells: Row;
  /** For each column, the field that it holds, if any. */
  readonly fields: readonly (SheetField | undefined)[];
  readonly nameAt: number;
  /** How many different fields it names. */
  readonly known: number;
}

export interface FirstHeader extends Header {
  /** Rows above it that were taken for titles, but could be headers of the rows below them. */
  readonly unclearTitles: readonly Header[];
}

/** Letter case, spaces and punctuation do not count. */
function wordOf(heading = ''): string {
  return heading
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '');
}

export function isFilled(cell: string): boolean {
  return trimInvisible(cell) !== '';
}

export function isBlank(row: Row): boolean {
  return !row.some(isFilled);
}

export function headerAt(cells: Row, index: number): Header | undefined {
  const fields = cells.map((cell) => FIELDS.get(wordOf(cell)));
  const nameAt = fields.indexOf('name');
  if (nameAt < 0) return undefined;
  const known = new Set(fields.filter((field) => field !== undefined)).size;
  return { index, cells, fields, nameAt, known };
}

/** The first row with a heading for the name that is neither a title nor a line of a form. */
export function findHeader(rows: readonly Row[]): FirstHeader | undefined {
  const filled = [...rows.entries()].filter(([, row]) => !isBlank(row));
  const candidates = filled
    .slice(0, HEADER_SEARCH_ROWS)
    .flatMap(([index, cells]) => headerAt(cells, index) ?? []);
  const plain = candidates.filter((candidate) => !isFormLine(candidate));
  const header =
    plain.find((candidate, at) => !plain.slice(at + 1).some((h) => isTitle(candidate, h, rows))) ??
    candidates[0];
  if (header === undefined) return undefined;
  const unclearTitles = candidates.filter(
    (above) => isAlone(above) && hasRowsBetween(above, header, rows),
  );
  return { ...header, unclearTitles };
}

/** Like `Name:,Coach,Date:,3 May`: labels, with a value after the name's and not a heading. */
export function isFormLine({ cells, fields, nameAt }: Header): boolean {
  const isLabel = (cell = ''): boolean => trimInvisible(cell).normalize('NFKC').endsWith(':');
  const hasValue = fields[nameAt + 1] === undefined && !isLabel(cells[nameAt + 1]);
  return hasValue && isLabel(cells[nameAt]) && isLabel(cells.find(isFilled));
}

/** One known heading is not enough by itself: a move can be tagged "technique". */
export function startsSection(row: Header, current: Header): boolean {
  if (row.known > 1) return true;
  return (
    row.nameAt === current.nameAt && (current.known === 1 || nameWord(row) === nameWord(current))
  );
}

/** Like "Technique" above a fuller header. "Name" with rows below it is a header of its own. */
function isTitle(row: Header, later: Header, rows: readonly Row[]): boolean {
  if (!isAlone(row) || isAlone(later)) return false;
  const headsRows = nameWord(row).endsWith('name') || nameWord(row) === nameWord(later);
  return !headsRows || !hasRowsBetween(row, later, rows);
}

function nameWord({ cells, nameAt }: Header): string {
  return wordOf(cells[nameAt]);
}

function isAlone({ cells }: Header): boolean {
  return cells.filter(isFilled).length === 1;
}

function hasRowsBetween(upper: Header, lower: Header, rows: readonly Row[]): boolean {
  return !rows.slice(upper.index + 1, lower.index).every(isBlank);
}

/** A, B … Z, AA, as a spreadsheet letters its columns. */
export function columnLetter(index: number): string {
  const before = index < 26 ? '' : columnLetter(Math.floor(index / 26) - 1);
  return before + String.fromCharCode(65 + (index % 26));
}
