import { UnreadableFile } from './file-text.js';

export const LONGEST_RECORD = 4 * 1024 * 1024;

export interface Found {
  readonly value: unknown;
  readonly line: number;
}

/** The outermost objects of JSON Lines, of indented JSON or of an array, one at a time. */
export async function* jsonObjects(text: AsyncIterable<string>): AsyncGenerator<Found> {
  let [line, startLine, depth] = [1, 1, 0];
  let [inString, escaped, inRemark] = [false, false, false];
  let held = '';
  for await (const piece of text) {
    let start = 0;
    for (let at = 0; at < piece.length; at++) {
      const character = piece.charAt(at);
      if (character === '\n') {
        if (inString) throw new UnreadableFile(`line ${line}: the record is cut short`);
        line += 1;
        inRemark = false;
      } else if (inString) {
        inString = escaped || character !== '"';
        escaped = !escaped && character === '\\';
      } else if (depth > 0) {
        inString = character === '"';
        if (character === '{') depth += 1;
        if (character !== '}' || --depth > 0) continue;
        yield { value: parse(held + piece.slice(start, at + 1), startLine), line: startLine };
        held = '';
      } else if (inRemark || character === '>' || character === '#') {
        // npm prints a banner before a script's output.
        inRemark = true;
      } else if (character === '{') {
        [depth, start, startLine] = [1, at, line];
      } else if (!/[\s,[\]]/.test(character)) {
        throw new UnreadableFile(`line ${line}: this is not a record`);
      }
    }
    if (depth > 0) held += piece.slice(start);
    if (held.length > LONGEST_RECORD) {
      throw new UnreadableFile(
        `line ${startLine}: the record is over ${LONGEST_RECORD} characters`,
      );
    }
  }
  if (depth > 0) throw new UnreadableFile(`line ${startLine}: the record is cut short`);
}

function parse(text: string, line: number): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw new UnreadableFile(`line ${line}: the record is not valid JSON`);
  }
}
