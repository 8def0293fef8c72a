import iconv from 'iconv-lite';
import { UnreadableSource } from '../../domain/catalog/import/catalog-file.js';
import { decodeUnicode, unicodeEncodingOf } from '../text-files/text-decoding.js';

/** By their first bytes, read as Latin-1. */
const BINARY_KINDS: readonly (readonly [start: string, kind: string])[] = [
  ['PK\x03\x04', 'an .xlsx, .ods or .numbers workbook, or another zip archive'],
  ['\xd0\xcf\x11\xe0', 'an .xls workbook, or another Office document'],
  ['%PDF-', 'a PDF'],
  ['\x1f\x8b', 'a gzip archive'],
  ['\x89PNG', 'a PNG image'],
  ['\xff\xd8\xff', 'a JPEG image'],
  ['{\\rtf', 'a rich text document'],
];

const SAVE_AGAIN =
  'Save it as "CSV UTF-8", or name its encoding with --encoding (HANDZ_CATALOG_ENCODING for a scheduled source).';

export interface DecodedFile {
  readonly text: string;
  readonly notes: readonly string[];
}

export function isEncoding(name: string): boolean {
  return iconv.encodingExists(name);
}

/** Turns a file into text. `encoding` is for one that is not Unicode, in place of Windows-1252. */
export function decodeFile(bytes: Buffer, encoding?: string): DecodedFile {
  if (encoding !== undefined && !isEncoding(encoding)) {
    throw unsupported('--encoding names no known encoding. Try windows-1251 or shift_jis.');
  }
  const start = bytes.toString('latin1', 0, 8);
  const [, kind] = BINARY_KINDS.find(([magic]) => start.startsWith(magic)) ?? [];
  if (kind !== undefined) throw notText(kind);

  const isUtf32 = start.startsWith('\xff\xfe\0\0') || start.startsWith('\0\0\xfe\xff');
  const unicode = isUtf32 ? iconv.decode(bytes, 'utf-32') : decodeUnicode(bytes);
  // Old DOS programs end a file with Ctrl-Z, and some tools add a second byte-order mark.
  // eslint-disable-next-line no-control-regex
  const text = (unicode ?? iconv.decode(bytes, encoding ?? 'cp1252')).replace(/^\ufeff|\x1a$/g, '');
  const marked = unicodeEncodingOf(bytes) !== 'utf-8' || start.startsWith('\xef\xbb\xbf');
  if (unicode === undefined && marked && !start.includes('\0\0')) {
    throw unsupported('The file starts as Unicode text, but is damaged or cut short.');
  }
  // eslint-disable-next-line no-control-regex
  if (/[\0-\x08\x0e-\x1a]/.test(text)) throw notText('binary data');
  if (/^\s*<(!doctype|html|head|table|\?xml)/i.test(text)) throw notText('a web page or XML');
  if (unicode !== undefined) return { text, notes: [] };

  if (text.includes('\ufffd') || (encoding === undefined && !looksWestern(bytes))) {
    throw unsupported(
      `The file is neither Unicode nor ${encoding ?? 'Windows-1252'}. ${SAVE_AGAIN}`,
    );
  }
  const note = `Read as Windows-1252. If accents look wrong, the file is not: ${SAVE_AGAIN}`;
  return { text, notes: encoding === undefined ? [note] : [] };
}

/** Other scripts give long runs of high bytes, and UTF-8 mixed in gives its accented pairs. */
function looksWestern(bytes: Buffer): boolean {
  return !/[\x80-\x9f\xa1-\xff]{4}|\xc3[\xa1-\xbc]|\xe2\x80/.test(bytes.toString('latin1'));
}

function unsupported(message: string): UnreadableSource {
  return new UnreadableSource('UNSUPPORTED_FILE', message);
}

function notText(kind: string): UnreadableSource {
  return unsupported(`This is ${kind}, not CSV or JSON. Save or export the sheet as CSV.`);
}
