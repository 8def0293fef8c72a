import type { JsonObject } from '../../json/json-value.js';
import { CATALOG_LIMITS } from '../catalog-limits.js';
import type { CatalogFile, Entry, ImportError } from './catalog-file.js';
import { cellValue, isErrorValue } from './sheet-cells.js';
import {
  columnLetter,
  headerAt,
  isBlank,
  isFilled,
  isFormLine,
  startsSection,
  type FirstHeader,
  type Header,
  type Row,
} from './sheet-header.js';
import { swallowingColumn, type Layout } from './swallowed-rows.js';

interface Section {
  readonly header: Header;
  readonly rows: { readonly row: number; readonly cells: Row }[];
}

interface Findings {
  readonly entries: Entry[];
  readonly errors: ImportError[];
  readonly doubts: ImportError[];
  readonly notes: Set<string>;
}

const STRAY_CELL =
  'This cell lies beyond the last heading. Put text that holds the separator in quotes.';
const ERROR_VALUE = "This cell holds a formula's error value. Fix it, and save the sheet again.";
const SWALLOWED_ROWS =
  'Lines in this cell look like whole rows, taken in by a stray quote or ditto mark. ' +
  'Remove the quote or, if it is one cell, put its text on one line.';
const UNCLEAR_TITLE =
  'This was read as a title, so the rows from here to the header are not imported. ' +
  'Reword it or, if they are moves, give it the same headings as the header.';

/** Reads the moves below a sheet's headers. `rows[0]` is the spreadsheet's row 1. */
export function sheetEntries(
  rows: readonly Row[],
  first: FirstHeader,
  layout: Layout,
): CatalogFile {
  const found: Findings = { entries: [], errors: [], doubts: [], notes: new Set() };
  if (!rows.slice(0, first.index).every(isBlank)) {
    found.notes.add(`Ignored what is above the header in row ${first.index + 1}.`);
  }
  for (const { index, nameAt } of first.unclearTitles) {
    found.doubts.push(cellError(index + 1, nameAt, UNCLEAR_TITLE));
  }
  for (const section of sections(rows, first, found)) readSection(section, layout, found);
  const notes = [...found.notes].slice(0, CATALOG_LIMITS.sheetNotes);
  return { ...found, covers: ['move'], notes };
}

/** Sheets that were pasted together have a header above each section, and not always the same. */
function sections(rows: readonly Row[], first: Header, { notes }: Findings): Section[] {
  let section: Section = { header: first, rows: [] };
  const all = [section];
  for (const [index, cells] of rows.entries()) {
    if (index <= first.index || isBlank(cells)) continue;
    const header = headerAt(cells, index);
    if (header !== undefined && isFormLine(header) && !isFormLine(first)) {
      notes.add(`Ignored row ${index + 1}, which looks like a line of a form.`);
    } else if (header !== undefined && startsSection(header, section.header)) {
      if (header.fields.join() !== section.header.fields.join()) {
        notes.add(`Row ${index + 1} is a new header, for the rows below it.`);
      }
      section = { header, rows: [] };
      all.push(section);
    } else {
      section.rows.push({ row: index + 1, cells });
    }
  }
  return all;
}

function readSection(section: Section, layout: Layout, found: Findings): void {
  const { fields: headings } = section.header;
  const columns = readColumns(section, found);
  for (const { row, cells } of section.rows) {
    const stray = cells.findIndex((cell, at) => at >= headings.length && isFilled(cell));
    if (stray >= 0) found.errors.push(cellError(row, stray, STRAY_CELL));
    const swallowing = swallowingColumn(cells, headings.length, layout);
    if (swallowing >= 0) found.doubts.push(cellError(row, swallowing, SWALLOWED_ROWS));

    const values: JsonObject = {};
    for (const [at, field] of headings.entries()) {
      if (field === undefined) continue;
      const cell = cells[at] ?? '';
      if (isErrorValue(cell)) found.errors.push(cellError(row, at, ERROR_VALUE, 'INVALID_ENTRY'));
      values[field] ??= cellValue(field, cell);
    }
    const { id = null, ...fields } = values;
    found.entries.push({ entityType: 'move', id, fields, origin: { row, columns } });
  }
}

function readColumns({ header, rows }: Section, found: Findings): Record<string, string> {
  const columns: Record<string, string> = {};
  for (const [at, field] of header.fields.entries()) {
    const column = columnLetter(at);
    if (field === undefined) {
      if (!rows.some(({ cells }) => isFilled(cells[at] ?? ''))) continue;
      const heading = JSON.stringify(header.cells[at]?.trim().slice(0, 60));
      found.notes.add(`Ignored column ${column}, ${heading}.`);
    } else if (columns[field] === undefined) {
      columns[field] = column;
    } else {
      const message = `Column ${columns[field]} already holds the ${field}. Rename one of the two.`;
      found.errors.push(cellError(header.index + 1, at, message));
    }
  }
  return columns;
}

function cellError(row: number, at: number, message: string, code = 'INVALID_FILE'): ImportError {
  return { code, message, row, column: columnLetter(at) };
}
