export type CsvValue = string | number | boolean | null | undefined;

/** What a spreadsheet would run as a formula, or read as a number and round. */
const NOT_TEXT = /^([=+\-@\t\r']|\d+(e\d+)?$)/i;

/** Text that a spreadsheet would not keep as it is gets an apostrophe before it. */
export function csvLine(values: readonly CsvValue[]): string {
  const cells = values.map((value) => {
    if (typeof value !== 'string') return String(value ?? '');
    const text = NOT_TEXT.test(value) ? `'${value}` : value;
    return /[",;\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  });
  return `${cells.join(',')}\r\n`;
}

export function withoutApostrophe(cell: string): string {
  return cell.replace(/^'/, '');
}
