import { endOfString } from './count-values.js';
import type { Json } from './json-value.js';

// A counted repeat with no end, as in `{15,}`, overflows the stack on a number of a million digits.
const LONG_OR_TINY = /[:,[]\s*(-?(?:\d[\d.]{15}[\d.]*(?:[eE][+-]?\d+)?|\d[\d.]*[eE]-\d\d\d+))/g;
const NUMBER = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?/y;
const DIGITS_ALWAYS_KEPT = 15;
const SMALLEST_NORMAL_DOUBLE = 2.2250738585072014e-308;

/**
 * `JSON.parse`, except that a number which parsing would round becomes `Infinity`. Validation
 * then refuses it by its path, and the rest of the document is still usable.
 */
export function parseJson(text: string): Json {
  const value = JSON.parse(text) as Json;
  for (const [, token = ''] of text.matchAll(LONG_OR_TINY)) {
    // A match may lie inside a string. Only the slower scan can tell.
    if (isInexact(token)) return JSON.parse(markInexactNumbers(text)) as Json;
  }
  return value;
}

function markInexactNumbers(json: string): string {
  const parts: string[] = [];
  let copied = 0;
  for (let index = 0; index < json.length; index++) {
    if (json[index] === '"') {
      index = endOfString(json, index);
      continue;
    }
    NUMBER.lastIndex = index;
    const token = NUMBER.exec(json)?.[0];
    if (token === undefined) continue;
    if (isInexact(token)) {
      parts.push(json.slice(copied, index), '1e999');
      copied = index + token.length;
    }
    index += token.length - 1;
  }
  return parts.join('') + json.slice(copied);
}

function isInexact(token: string): boolean {
  const digits = (token.split(/[eE]/)[0] ?? '').replace(/\D/g, '').replace(/^0+/, '');
  let significant = digits.length;
  while (digits[significant - 1] === '0') significant--;
  if (significant === 0) return false;
  const value = Math.abs(Number(token));
  if (value < SMALLEST_NORMAL_DOUBLE) return true;
  if (significant <= DIGITS_ALWAYS_KEPT) return false;
  if (significant > 100) return true;
  // Encoders print a double's shortest form, or its digits to some length. Neither loses anything.
  const forms = [value.toExponential(), value.toExponential(significant - 1)];
  return !forms.some(
    (form) => form.split('e')[0]?.replace('.', '') === digits.slice(0, significant),
  );
}
