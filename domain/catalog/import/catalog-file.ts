import { ownField, type Json, type JsonObject } from '../../json/json-value.js';
import { CATALOG_LIMITS } from '../catalog-limits.js';

export const CATALOG_TYPES = ['move', 'flow'] as const;

export type CatalogType = (typeof CATALOG_TYPES)[number];

/** Where an entry is: a sheet's row, with the column of each field, or a path in JSON. */
export type Origin =
  | { readonly row: number; readonly columns: Readonly<Record<string, string>> }
  | { readonly path: string };

/** One move or flow as a file gives it. Nothing in it has been checked yet. */
export interface Entry {
  readonly entityType: CatalogType;
  readonly id: Json;
  readonly fields: JsonObject;
  readonly origin: Origin;
}

export interface ImportError {
  readonly code: string;
  readonly message: string;
  /** As the spreadsheet numbers it. */
  readonly row?: number;
  /** The spreadsheet's letter. */
  readonly column?: string;
  /** In a JSON file. */
  readonly path?: string;
}

export interface CatalogFile {
  readonly entries: readonly Entry[];
  /** The types that the file speaks for. Pruning leaves the others alone. */
  readonly covers: readonly CatalogType[];
  readonly errors: readonly ImportError[];
  /** Where rows may have been missed. They are notes, but errors when pruning would delete those. */
  readonly doubts: readonly ImportError[];
  /** What was assumed or left out in reading it. */
  readonly notes: readonly string[];
}

/** The source as a whole cannot be used. The message is for the operator, and the code for logs. */
export class UnreadableSource extends Error {
  override readonly name = 'UnreadableSource';

  constructor(
    readonly code: 'SOURCE_UNAVAILABLE' | 'SOURCE_TOO_LARGE' | 'UNSUPPORTED_FILE' | 'INVALID_FILE',
    message: string,
    readonly place: Pick<ImportError, 'row' | 'column' | 'path'> = {},
  ) {
    super(message);
  }
}

/** An error in one field of an entry. `field` may be a path, like `links[1]`. */
export function errorAt(origin: Origin, field: string, code: string, message: string): ImportError {
  if ('path' in origin) {
    return { code, message, path: field === '' ? origin.path : `${origin.path}.${field}` };
  }
  const column = ownField(origin.columns, field.replace(/[.[].*/s, '')) ?? origin.columns.name;
  return { code, message, row: origin.row, column };
}

export function describeOrigin(origin: Origin): string {
  return 'path' in origin ? origin.path : `row ${origin.row}`;
}

/** The error as a line for a person, starting with its place. */
export function errorLine({ row, column, path, message }: ImportError): string {
  if (row !== undefined) return `Row ${row}, column ${column}: ${message}`;
  return path === undefined ? message : `${path}: ${message}`;
}

export function checkEntryCount(count: number): void {
  if (count <= CATALOG_LIMITS.entries) return;
  const message = `The file lists ${count} entries, and the limit is ${CATALOG_LIMITS.entries}.`;
  throw new UnreadableSource('SOURCE_TOO_LARGE', message);
}
