const graphemes = new Intl.Segmenter('en', { granularity: 'grapheme' });

/** More than any box shows, so that a long text costs no more than a short one. */
const READ = 96;

/** A guess in ems, since the reader's font is unknown. */
function widthOf(letter: string): number {
  if (/^[ .,:;'!|()ijlIftr-]/.test(letter)) return 0.35;
  if (/^[mwMW@%]/.test(letter)) return 0.92;
  if (/^\p{Lu}/u.test(letter)) return 0.72;
  return letter < '\u1100' ? 0.6 : 1.15;
}

function lettersOf(text: string): string[] {
  if (/^[ -~]*$/.test(text)) return text.split('');
  return Array.from(graphemes.segment(text), ({ segment }) => segment);
}

export interface Line {
  readonly text: string;
  readonly ems: number;
}

/** Breaks at spaces where it can, and ends in an ellipsis if the text does not fit. */
export function fitText(text: string, ems: number, maxLines: number): Line[] {
  const letters = lettersOf(text.slice(0, READ).replace(/\s+/g, ' ').trim());
  const lines: Line[] = [];
  while (letters.length > 0 && lines.length < maxLines) {
    let count = 0;
    for (let used = 0; count < letters.length; count++) {
      used += widthOf(letters[count] ?? '');
      if (used > ems) break;
    }
    const [cut, last] = [count < letters.length, lines.length === maxLines - 1];
    const space = letters.lastIndexOf(' ', count);
    const line = letters.splice(0, cut && !last && space > 0 ? space + 1 : count);
    if (cut && last) line.splice(-1, 1, '…');
    const width = line.reduce((sum, letter) => sum + widthOf(letter), 0);
    lines.push({ text: line.join('').trim(), ems: width });
  }
  return lines;
}
