import type { Json, JsonObject } from '../../json/json-value.js';
import type { CatalogFile, Entry, ImportError } from './catalog-file.js';
import {
  columnLetter,
  fieldOf,
  isBlank,
  type Header,
  type Row,
  type SheetField,
} from './sheet-header.js';

/** Reads the moves below a sheet's header. `rows[0]` is the spreadsheet's row 1. */
export function sheetEntries(rows: readonly Row[], header: Header): CatalogFile {
  const { columns, errors, notes } = readColumns(rows, header);
  const entries: Entry[] = [];
  for (const [index, cells] of rows.entries()) {
    if (index <= header.index || isBlank(cells) || repeatsHeader(cells, header)) continue;
    const row = index + 1;
    const stray = cells.findIndex((cell, at) => at >= header.fields.length && cell.trim() !== '');
    if (stray >= 0) {
      const message =
        'This cell lies beyond the last heading. Put text that holds the separator in quotes.';
      errors.push({ code: 'INVALID_FILE', message, row, column: columnLetter(stray) });
    }
    const values: JsonObject = {};
    for (const [at, field] of header.fields.entries()) {
      if (field !== undefined) values[field] ??= cellValue(field, cells[at] ?? '');
    }
    const { id = null, ...fields } = values;
    entries.push({ entityType: 'move', id, fields, origin: { row, columns } });
  }
  return { entries, covers: ['move'], errors, notes };
}

function readColumns(
  rows: readonly Row[],
  { index, fields }: Header,
): { columns: Record<string, string>; errors: ImportError[]; notes: string[] } {
  const columns: Record<string, string> = {};
  const errors: ImportError[] = [];
  const notes: string[] = [];
  const above = rows.slice(0, index).filter((row) => !isBlank(row)).length;
  if (above > 0) notes.push(`Ignored what is above the header in row ${index + 1}.`);
  const below = rows.slice(index + 1);
  for (const [at, field] of fields.entries()) {
    const column = columnLetter(at);
    if (field === undefined) {
      const heading = JSON.stringify(rows[index]?.[at]?.trim().slice(0, 60));
      if (below.some((row) => row[at]?.trim())) notes.push(`Ignored column ${column}, ${heading}.`);
    } else if (columns[field] === undefined) {
      columns[field] = column;
    } else {
      const message = `Column ${columns[field]} already holds the ${field}. Rename one of the two.`;
      errors.push({ code: 'INVALID_FILE', message, row: index + 1, column });
    }
  }
  return { columns, errors, notes };
}

/** Sheets that were pasted together have a header above each section. */
function repeatsHeader(cells: Row, { fields }: Header): boolean {
  return fields.every((field, at) => field === undefined || fieldOf(cells[at] ?? '') === field);
}

/** An empty cell is null, which removes the field. Line ends are the same from every system. */
function cellValue(field: SheetField, cell: string): Json {
  const text = cell.replace(/\r\n?/g, '\n').trim();
  if (text === '') return null;
  switch (field) {
    case 'id':
    case 'notes':
      return text;
    case 'name':
      return items(text.split('\n')).join(' ');
    case 'tags':
      return [...new Set(items(text.split(/[,;|\n]/)))];
    case 'links':
      // An address can hold a comma, so one separates only before a space or the next address.
      return [...new Set(items(text.split(/[,;|]?\s|[,;|](?=https?:\/\/|$)/i)))];
  }
}

function items(parts: readonly string[]): string[] {
  return parts.map((part) => part.trim()).filter((part) => part !== '');
}
