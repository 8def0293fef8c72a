import {
  checkEntryCount,
  UnreadableSource,
  type CatalogFile,
} from '../../domain/catalog/import/catalog-file.js';
import { jsonEntries } from '../../domain/catalog/import/json-entries.js';
import { countValues } from '../../domain/json/count-values.js';
import type { Json } from '../../domain/json/json-value.js';
import { parseJson } from '../../domain/json/parse-json.js';
import { LIMITS } from '../../domain/log/limits.js';
import { decodeFile } from './decode-file.js';
import { readSheet } from './read-sheet.js';

/** A sheet's title may start with a bracket too, as in "[Draft] Moves". */
const JSON_START = /^\s*(\/[/*][^\n]*\n\s*)?(\{|\[\s*[[\]{"])/;
const OPENING_FENCE = /^```\w*(?=[\r\n])/;

/** Reads JSON or CSV. The content tells them apart, since an address may have no extension. */
export function readCatalogFile(bytes: Buffer, encoding?: string): CatalogFile {
  const { text: decoded, notes } = decodeFile(bytes, encoding);
  const text = withoutFence(decoded);
  if (text.trim() === '') throw new UnreadableSource('INVALID_FILE', 'The file is empty.');
  const file = JSON_START.test(text) ? jsonEntries(readJson(text)) : readSheet(text);
  // An export that went wrong often has only its header, and pruning to it would delete all.
  if (file.entries.length + file.errors.length === 0) {
    throw new UnreadableSource('INVALID_FILE', 'The file lists no move or flow.');
  }
  checkEntryCount(file.entries.length);
  return { ...file, notes: [...notes, ...file.notes] };
}

/** Text copied from a chat or a wiki often comes with its Markdown fence. */
function withoutFence(text: string): string {
  if (!OPENING_FENCE.test(text)) return text;
  return text.replace(OPENING_FENCE, '').trimEnd().replace(/```$/, '');
}

function readJson(text: string): Json {
  if (countValues(text) > LIMITS.requestValues) {
    const message = `The file holds more than ${LIMITS.requestValues} JSON values.`;
    throw new UnreadableSource('SOURCE_TOO_LARGE', message);
  }
  try {
    return parseJson(text);
  } catch (error) {
    // The parser's own message quotes the file, so only its position is passed on.
    const position = /at position (\d+)/.exec((error as Error).message)?.[1];
    const where = position && ` at line ${text.slice(0, Number(position)).split('\n').length}`;
    const hint = 'Look for a comment, a stray comma or a missing quote or bracket.';
    throw new UnreadableSource('INVALID_FILE', `The file is not valid JSON${where ?? ''}. ${hint}`);
  }
}
