import { listParameter } from './list-parameter.js';

describe('a list parameter', () => {
  it('quotes strings, so that commas, braces, spaces and NULL stay text', () => {
    expect(listParameter(['a,b', '{}', ' ', 'NULL', ''])).toBe('{"a,b","{}"," ","NULL",""}');
    expect(listParameter([1, -2.5])).toBe('{1,-2.5}');
  });

  it.each([[['a"b']], [['a\\b']], [['a', null]], [[1, undefined]], [[['a']]], [[]], ['text']])(
    'leaves %j to the driver',
    (value) => expect(listParameter(value)).toBe(value),
  );
});
