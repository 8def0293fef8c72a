import type { Json } from '../../json/json-value.js';
import { trimInvisible } from './invisible-text.js';
import type { SheetField } from './sheet-header.js';

/** What Excel, Google Sheets and LibreOffice save for a formula that failed or has not finished. */
const ERROR_VALUE =
  /^(#(REF|VALUE|DIV\/0|ERROR|NULL|NUM|SPILL|CALC|BUSY)!|#N\/A|#NAME\?|Err:\d{3}|Loading(\.{3}|…))$/;

export function isErrorValue(cell: string): boolean {
  return ERROR_VALUE.test(trimInvisible(cell));
}

/** An empty cell is null, which removes the field. Line ends are the same from every system. */
export function cellValue(field: SheetField, cell: string): Json {
  const text = trimInvisible(cell.replace(/\r\n?/g, '\n'));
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
  return parts.map(trimInvisible).filter((part) => part !== '');
}
