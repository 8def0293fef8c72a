import fc from 'fast-check';
import { cleanJson } from '../../domain/json/clean-json.js';
import { countValues } from '../../domain/json/count-values.js';
import { parseJson } from '../../domain/json/parse-json.js';
import { damagedText, fuzzing } from '../support/fuzzing.js';

const SAMPLE =
  '{"a":[1,-2.5e3,0.1234567890123456,{"b":"x\\\\\\",[1e-400"}],"c":{},"d":[[]],"e":1e-300}';

const outcome = (read) => {
  try {
    return { value: read() };
  } catch (error) {
    return { error: error.name };
  }
};

/** `value`, with Infinity wherever `marked` has it. */
function markedLike(value, marked) {
  if (typeof value === 'number' && marked === Infinity) return Infinity;
  if (typeof value !== 'object' || value === null) return value;
  const fields = Object.entries(value).map(([key, it]) => [key, markedLike(it, marked?.[key])]);
  return Array.isArray(value) ? fields.map(([, it]) => it) : Object.fromEntries(fields);
}

describe('JSON', () => {
  it('is read or refused as JSON.parse would, but for the numbers that it would round', () => {
    const agrees = (text) => {
      const ours = outcome(() => parseJson(text));
      expect(ours).toEqual(outcome(() => markedLike(JSON.parse(text), ours.value)));
    };

    fc.assert(fc.property(damagedText(SAMPLE), agrees), fuzzing(400));
  });

  it('with a number of millions of digits is still JSON', () => {
    const digits = '1'.repeat(6e6);

    expect(parseJson(`[0.${digits},2]`)).toEqual([Infinity, 2]);
  });

  it('has its values counted without being parsed, whatever its strings hold', () => {
    const count = (value) =>
      typeof value === 'object' && value !== null
        ? 1 + (Object.values(value).reduce((sum, it) => sum + count(it), 0) || 1)
        : 1;
    const text = fc.string({ unit: fc.constantFrom(...'\\",[{a') });
    const value = fc.anything({ key: text, values: [text, fc.integer(), fc.constant(null)] });

    fc.assert(
      fc.property(value, (it) => countValues(JSON.stringify(it)) === count(it)),
      fuzzing(300),
    );
  });

  it('once cleaned, is stored and read back unchanged', () => {
    const survives = (text) => {
      const cleaned = cleanJson(outcome(() => parseJson(text)).value, 4);
      if (!cleaned.ok) return expect(cleaned.problem({ path: 'it' }).key).toMatch(/^field\./);
      const stored = Buffer.from(JSON.stringify(cleaned.value)).toString();
      expect(cleanJson(parseJson(stored), 4)).toEqual(cleaned);
    };

    fc.assert(fc.property(fc.oneof(damagedText(SAMPLE), fc.json()), survives), fuzzing(400));
  });
});
