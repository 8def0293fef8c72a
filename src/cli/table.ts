export type Cell = string | number | boolean | null | undefined;

/** Keeps a user's text from moving the cursor, or reordering the line, in an admin's terminal. */
export function printable(text: string): string {
  return text.replace(
    /[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** Columns under their headings, or the sentence `empty` for no rows. */
export function table<Row>(
  rows: readonly Row[],
  columns: Record<string, (row: Row) => Cell>,
  empty = 'There are none.',
): string {
  if (rows.length === 0) return empty;
  const cells = rows.map((row) => Object.values(columns).map((cell) => cell(row)));
  return aligned([Object.keys(columns), ...cells]);
}

/** One label and its value on each line. */
export function facts(values: Record<string, Cell>): string {
  return aligned(Object.entries(values).map(([label, value]) => [`${label}:`, value]));
}

function aligned(cells: readonly Cell[][]): string {
  const lines = cells.map((line) => line.map((cell) => printable(String(cell ?? '-'))));
  const widths: number[] = [];
  for (const line of lines) {
    line.forEach((cell, at) => (widths[at] = Math.max(widths[at] ?? 0, cell.length)));
  }
  const padded = lines.map((line) => line.map((cell, at) => cell.padEnd(widths[at] ?? 0)));
  return padded.map((line) => line.join('  ').trimEnd()).join('\n');
}
