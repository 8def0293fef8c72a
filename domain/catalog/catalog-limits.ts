import { LIMITS } from '../log/limits.js';

export const CATALOG_LIMITS = {
  /** In a batch or a file. Far more than fit one append, since most usually change nothing. */
  entries: 10_000,
  errorsPerEntry: 100,
  fileBytes: LIMITS.requestBytes,
  /** Blank rows count, and a spreadsheet can save many of them. */
  sheetRows: 50_000,
  sheetColumns: 256,
  sheetNotes: 100,
} as const;
