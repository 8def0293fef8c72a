import iconv from 'iconv-lite';
import { readCatalogFile } from './read-catalog-file.js';

const read = (content: string | Buffer, encoding?: string) =>
  readCatalogFile(Buffer.from(content), encoding);
const moves = (content: string | Buffer, encoding?: string) =>
  read(content, encoding).entries.map(({ fields }) => fields);

const SHEET = 'Name,Notes\r\nFouetté,"Don’t lean,\r\n€5 fine"\r\n';
const MOVES = [{ name: 'Fouetté', notes: 'Don’t lean,\n€5 fine' }];

describe('reading a sheet', () => {
  it.each([
    ['utf-8', false],
    ['utf-8', true],
    ['utf-16le', true],
    ['utf-16le', false],
    ['utf-16be', true],
    ['utf-32le', true],
    ['windows-1252', false],
  ])('decodes %s (byte-order mark: %s)', (encoding, addBOM) => {
    expect(moves(iconv.encode(SHEET, encoding, { addBOM }))).toEqual(MOVES);
  });

  it('asks for the encoding of another script', () => {
    const bytes = iconv.encode('Name\nДжеб', 'windows-1251');
    expect(() => read(bytes)).toThrow('--encoding');
    expect(moves(bytes, 'windows-1251')).toEqual([{ name: 'Джеб' }]);
  });

  it.each([
    ['semicolons', 'Camp, week 1, day 2\n;\nTAGS; move name \na, b;Jab'],
    ['tabs', 'Technique\n\nTags\tName\na; b\tJab\n\t\n'],
    ['a sep= line', 'sep=:\nname:tags\nJab:a|b'],
    ['a title in brackets', '[Draft] moves\rName,Tags\rJab,"a,b"\rName,Tags'],
    ['a Markdown fence', '```csv\nName;Tags\nJab;a,b\n```\n'],
    ['spaces before quotes', 'Name, Tags\nJab, "a, b"'],
  ])('finds the header with %s', (_, text) => {
    expect(moves(text)).toEqual([{ name: 'Jab', tags: ['a', 'b'] }]);
  });

  it('numbers rows as a spreadsheet does', () => {
    const { entries } = read('sep=,\nTitle\n\nName,Notes\nJab,"one\ntwo"\n\nCross,');
    expect(entries.map(({ origin }) => origin)).toMatchObject([{ row: 4 }, { row: 6 }]);
  });

  it('splits links, but not at a comma inside one', () => {
    const [move] = moves('Name;Links\nJab;https://a.test/1,2,https://b.test, https://c.test');
    expect(move.links).toEqual(['https://a.test/1,2', 'https://b.test', 'https://c.test']);
  });

  it('takes an inch mark as text', () => {
    expect(moves('Name,Notes\nJab,A 6" step')).toEqual([{ name: 'Jab', notes: 'A 6" step' }]);
  });

  it.each(['Cross,', 'Cross,"hard"'])('names a quote left open above %s', (next) => {
    expect(() => read(`Name,Notes\nJab,"fast\n${next}`)).toThrow(
      expect.objectContaining({ place: { row: 2, column: 'B' } }),
    );
  });

  it('reports a repeated column, a cell with no heading, and a column that it ignores', () => {
    const { errors, notes } = read('Name,Level,Move\nJab,1,,fast');
    expect(errors).toMatchObject([
      { row: 1, column: 'C' },
      { row: 2, column: 'D' },
    ]);
    expect(notes).toEqual(['Ignored column B, "Level".']);
  });
});

describe('a file that cannot be imported', () => {
  it.each([
    ['.xlsx', 'PK\x03\x04\x14\0'],
    ['.xls workbook', Buffer.from('d0cf11e0a1b11ae1', 'hex')],
    ['binary data', 'Name\n\x01\x02\0'],
    ['web page', '<!DOCTYPE html><title>Sign in</title>'],
    ['cut short', iconv.encode(SHEET, 'utf-16le', { addBOM: true }).subarray(0, -1)],
    ['empty', '\ufeff\n'],
    ['heading Name', 'Jab,Fast'],
    ['lists no move', 'Name,Notes\n'],
    ['limit is 10000', `Name\n${'Jab\n'.repeat(10_001)}`],
    ['50000 rows', `Name${'\n'.repeat(50_002)}`],
    ['not valid JSON at line 3', '{\n"moves": [],\n}'],
    ['a comment', '// Spring camp\n{"moves": []}'],
    ['"moves" or "flows"', '{"ops": []}'],
    ['must be an object', '["Jab"]'],
  ])('is refused with "%s"', (cause, content) => {
    expect(() => read(content)).toThrow(cause);
  });
});
