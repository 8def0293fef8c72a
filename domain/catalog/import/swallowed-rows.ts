import type { Row } from './sheet-header.js';

export interface Layout {
  readonly separator: string;
  /** The file has a space after its separators, so that one does not tell prose from cells. */
  readonly spaced: boolean;
}

/**
 * The column of a cell whose later lines look like rows, or -1. Two ditto marks, or an open quote
 * and an inch mark, are valid CSV for one cell that holds every row between them.
 */
export function swallowingColumn(cells: Row, width: number, { separator, spaced }: Layout): number {
  const separators = (line: string): number =>
    line
      .split(separator)
      .slice(1)
      .filter((after) => spaced || separator === '\t' || !after.startsWith(' ')).length;

  return cells.findIndex((cell, at) => {
    const later = cell.split(/\r\n?|\n/).slice(1);
    const least = width === 1 || cell.startsWith(separator) ? 0 : 1;
    return later.some((line, index) => {
      const inside = separators(line);
      // The rest of the last line's row comes after the closing quote.
      const size = inside + (index === later.length - 1 ? cells.length - at : 1);
      return inside >= least && size >= Math.min(width, cells.length) && size <= width;
    });
  });
}
