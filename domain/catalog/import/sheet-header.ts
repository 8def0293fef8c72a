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

export interface Header {
  readonly index: number;
  /** For each column, the field that it holds, if any. */
  readonly fields: readonly (SheetField | undefined)[];
  /** Higher for more known headings, and among equals for more headings of any kind. */
  readonly score: number;
}

/** Letter case, spaces and punctuation do not count. */
export function fieldOf(heading: string): SheetField | undefined {
  return FIELDS.get(
    heading
      .normalize('NFKC')
      .toLowerCase()
      .replace(/[^\p{L}\p{N}]/gu, ''),
  );
}

export function isBlank(row: Row): boolean {
  return row.every((cell) => cell.trim() === '');
}

/** The row that names the most fields, so that a title like "Technique" is not taken for it. */
export function findHeader(rows: readonly Row[]): Header | undefined {
  let best: Header | undefined;
  let searched = 0;
  for (const [index, row] of rows.entries()) {
    if (isBlank(row)) continue;
    if (++searched > HEADER_SEARCH_ROWS) break;
    const fields = row.map(fieldOf);
    const known = new Set(fields.filter((field) => field !== undefined));
    const filled = row.filter((cell) => cell.trim() !== '').length;
    const score = known.size + filled / (filled + 1);
    if (known.has('name') && score > (best?.score ?? 0)) best = { index, fields, score };
  }
  return best;
}

/** A, B … Z, AA, as a spreadsheet letters its columns. */
export function columnLetter(index: number): string {
  const before = index < 26 ? '' : columnLetter(Math.floor(index / 26) - 1);
  return before + String.fromCharCode(65 + (index % 26));
}
