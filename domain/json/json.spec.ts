import fc from 'fast-check';
import { cleanJson } from './clean-json.js';
import { canonicalJson, jsonBytesAtMost, jsonEqual } from './json-value.js';
import { parseJson } from './parse-json.js';
import { utf8Length } from './utf8-length.js';

const nested = (depth) => (depth === 0 ? 1 : { a: nested(depth - 1) });

describe('the shortcuts around JSON.stringify', () => {
  const anyText = fc.string({
    unit: fc
      .integer({ min: 0, max: 0xffff })
      .map((code) => String.fromCharCode(code % 2 ? code : code >> 9)),
  });

  it('quote a string as it does', () => {
    const same = (text) => canonicalJson({ [text]: [text] }) === JSON.stringify({ [text]: [text] });
    fc.assert(fc.property(anyText, same), { seed: 1, numRuns: 1_000 });
  });

  it('never count fewer bytes than it writes', () => {
    const values = fc.oneof(fc.jsonValue(), anyText, fc.constant(-1.2345678901234567e-6));
    const enough = (value) => jsonBytesAtMost(value) >= Buffer.byteLength(JSON.stringify(value));
    fc.assert(fc.property(values, enough), { seed: 1, numRuns: 1_000 });
  });
});

describe('parsing JSON', () => {
  it.each([
    '0.1',
    '0.10000000000000001',
    '0.1000000000000000055511',
    '1.50000000000000000000',
    '0e-999',
  ])('reads %s, which loses nothing', (number) =>
    expect(parseJson(`[${number}]`)).toEqual([Number(number)]),
  );

  it.each([
    '0.1234567890123456789012345',
    '1e-999',
    '-123456789012345678901',
    '4e-324',
    '4503599627370497.5',
    '1.0000000000000001',
  ])('marks %s, which it would round', (number) =>
    expect(parseJson(`{"n": ${number}, "m": 2}`)).toEqual({ n: Infinity, m: 2 }),
  );

  it('reads any double as it is printed, in its shortest form or to 17 digits', () => {
    const doubles = fc.double({ min: 1e-300, max: 1e15, noNaN: true });
    const survives = (n) =>
      [`${n}`, n.toPrecision(17)].every((text) => parseJson(`[${text}]`)[0] === n);

    fc.assert(fc.property(doubles, survives), { seed: 1, numRuns: 2_000 });
  });

  it('leaves digits inside text alone', () => {
    const text = 'a\\":0.1234567890123456789012345,1e-999';

    expect(parseJson(JSON.stringify([text, '\\', text]))).toEqual([text, '\\', text]);
  });
});

describe('cleaning JSON', () => {
  it('replaces half of a surrogate pair, in values and in keys, and keeps whole pairs', () => {
    expect(cleanJson({ '\ud83e': ['\udd4a🥊\ud83e'] }, 32)).toEqual({
      ok: true,
      value: { '\ufffd': ['\ufffd🥊\ufffd'] },
    });
  });

  it.each([2 ** 53, -(2 ** 53), Infinity, 1e300])('refuses the number %d by its path', (n) => {
    expect(cleanJson({ a: [0, { n }] }, 32)).toMatchObject({ ok: false, path: ['a', 1, 'n'] });
  });

  it('takes the deepest nesting allowed, and no more', () => {
    expect([32, 33].map((depth) => cleanJson(nested(depth), 32).ok)).toEqual([true, false]);
  });

  it('refuses a __proto__ key', () => {
    expect(cleanJson(JSON.parse('{"a":{"__proto__":1}}'), 32)).toMatchObject({
      path: ['a', '__proto__'],
    });
  });
});

describe('comparing JSON', () => {
  it('ignores the order of keys, but not of lists', () => {
    expect(canonicalJson({ b: [2, 1], a: { d: null, c: '' } })).toBe(
      '{"a":{"c":"","d":null},"b":[2,1]}',
    );
    expect(jsonEqual({ a: 1, b: 2 }, { b: 2, a: 1 })).toBe(true);
    expect(jsonEqual([1, 2], [2, 1])).toBe(false);
    expect(jsonEqual({ constructor: 1 }, { other: 1 })).toBe(false);
  });
});

it('counts the bytes of any text as UTF-8 does', () => {
  const agrees = (text) => utf8Length(text) === Buffer.byteLength(text);

  fc.assert(fc.property(fc.string({ unit: 'binary' }), agrees), { seed: 1 });
});
