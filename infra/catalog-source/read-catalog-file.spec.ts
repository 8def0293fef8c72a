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

describe('a sheet in sections', () => {
  it.each([
    ['more columns', 'Name,Notes,\nAAA,snap,\n,,\nName,Notes,Level\nCCC,push,2'],
    ['more known columns', 'Name,Level\nAAA,1\n\nName,Notes,Tags\nCCC,push,kick'],
    ['a second column', 'Name\nAAA\n\nMove;Notes\nCCC;push'],
    ['no other known column', 'Name,Notes\nAAA,snap\n\nName,Level\nCCC,2'],
    ['a form line', 'Name,Notes\nAAA,snap\nName:,Coach,Date:,3 May\nName,Notes\nCCC,push'],
  ])('keeps every move when a later section has %s', (_, text) => {
    expect(moves(text).map(({ name }) => name)).toEqual(['AAA', 'CCC']);
    expect(read(text).errors).toEqual([]);
  });

  it('reads each section by its own header', () => {
    const text =
      'Name,Notes,Tags\nJab,snap,punch\n,,\nName,Tags,Notes\nTeep,kick,"push, then step"';
    expect(read(text)).toMatchObject({
      entries: [
        { fields: { name: 'Jab', notes: 'snap', tags: ['punch'] } },
        {
          fields: { name: 'Teep', notes: 'push, then step', tags: ['kick'] },
          origin: { row: 5, columns: { notes: 'C' } },
        },
      ],
      notes: ['Row 4 is a new header, for the rows below it.'],
    });
  });

  it.each([
    'Name:,Coach,Date:,3 May\nName,Level\nJab,1',
    'Name:,Coach,Notes:,Bring gloves\nGym:,North\n\nName\nJab',
    'Date:,,Name:,\nTechnique,Level\nJab,1',
    'Name:,Level:\nJab,1',
    'Name,Kind\nJab,Technique',
  ])('tells the header from a form line or a move in %j', (text) => {
    expect(moves(text)).toEqual([{ name: 'Jab' }]);
  });

  it('doubts a title that could be the header of the rows below it', () => {
    const { entries, doubts } = read('Technique\nSpring camp\n\nName,Notes\nJab,snap');
    expect([entries.length, doubts]).toMatchObject([1, [{ row: 1, column: 'A' }]]);
  });
});

describe("a sheet's cells", () => {
  it.each([',', ';', '\t', '|'])('are split at %j when Name is the only heading', (separator) => {
    for (const text of ['Name;;\nJab;;', ';Name\n1;Jab', 'Name;\nJab;snap']) {
      expect(moves(text.replaceAll(';', separator))).toEqual([{ name: 'Jab' }]);
    }
  });

  it.each([
    'Name,Notes\nJab,"Snap it\nCross,turn\nStep,about 6"',
    'Name,Notes,Tags\nJab,"Snap it\nStep,about 6"',
    'Name, Notes\nJab, "Snap it\nStep, about 6"',
    'Name\tNotes\tTags\nJab\t"\tpunch\nCross\t"\tpunch',
    'Name\tLevel\nJab\t"\nCross\t"',
    'Name\tNotes\n"\tsnap\n"\tturn',
    'Name\n"Jab\nStep 6"',
  ])('are doubted where quotes take in rows: %j', (text) => {
    expect(read(text).doubts).toMatchObject([{ row: 2 }]);
  });

  it('are not doubted for lines of prose', () => {
    expect(read('Name,Notes\n"Lead\nhook","Turn,\nchin down, hands up"').doubts).toEqual([]);
  });

  it('are empty when they hold only invisible characters', () => {
    const text = 'Name,Notes,Tags\n\u200b,\u2060,\ufeff\n\u2060Jab\u200b,\u200e,"\u200b,a❤️"';
    expect(moves(text)).toEqual([{ name: 'Jab', notes: null, tags: ['a❤️'] }]);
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
    ['lists 10001 entries', JSON.stringify({ moves: Array(10_001).fill(1) })],
  ])('is refused with "%s"', (cause, content) => {
    expect(() => read(content)).toThrow(cause);
  });
});
