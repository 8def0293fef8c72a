import { LIMITS } from '../log/limits.js';
import { fieldMessages } from '../messages/en/field.js';
import { withParams, type FieldProblem } from '../messages/field-problem.js';
import type { Json, JsonObject } from './json-value.js';

export type CleanedJson =
  | { readonly ok: true; readonly value: Json }
  | { readonly ok: false; readonly path: (string | number)[]; readonly problem: FieldProblem };

const SURROGATE = /[\ud800-\udfff]/;
const PAIR_OR_HALF = /[\ud800-\udbff][\udc00-\udfff]|[\ud800-\udfff]/g;

/** Replaces half of a surrogate pair with U+FFFD, since a strict decoder fails on it. */
export function wellFormed(text: string): string {
  if (!SURROGATE.test(text)) return text;
  return text.replace(PAIR_OR_HALF, (match) => (match.length === 2 ? match : '\ufffd'));
}

/** Past this, the exact size of a value is not worth the time that measuring it takes. */
const FAR_TOO_LARGE = 2 * LIMITS.entityBytes;
/** The least that each takes as JSON: `0,` and `"":0,`. */
const LEAST_BYTES = { item: 2, field: 5 };

interface Walk {
  readonly maxDepth: number;
  bytesLeft: number;
}

class Unclean extends Error {
  readonly path: (string | number)[] = [];

  constructor(readonly problem: FieldProblem) {
    super();
  }
}

/** Copies untrusted JSON into a value that every later step can store, compare and send back. */
export function cleanJson(value: unknown, maxDepth: number): CleanedJson {
  try {
    return { ok: true, value: clean(value, maxDepth, { maxDepth, bytesLeft: FAR_TOO_LARGE }) };
  } catch (error) {
    if (!(error instanceof Unclean)) throw error;
    return { ok: false, path: error.path, problem: error.problem };
  }
}

function clean(value: unknown, depthLeft: number, walk: Walk): Json {
  if (typeof value === 'string') return wellFormed(value);
  if (typeof value === 'boolean' || value === null) return value;
  if (typeof value === 'number') {
    if (Math.abs(value) <= Number.MAX_SAFE_INTEGER) return value === 0 ? 0 : value;
    throw new Unclean(fieldMessages.unsafeNumber);
  }
  if (typeof value !== 'object') throw new Unclean(fieldMessages.notJson);
  if (depthLeft === 0) throw new Unclean(withParams(fieldMessages.tooDeep, { max: walk.maxDepth }));

  let step: string | number = 0;
  try {
    if (Array.isArray(value)) {
      spend(walk, value.length * LEAST_BYTES.item);
      return value.map((item, index) => {
        step = index;
        return clean(item, depthLeft - 1, walk);
      });
    }
    const copy: JsonObject = {};
    const keys = Object.keys(value);
    spend(walk, keys.length * LEAST_BYTES.field);
    for (const rawKey of keys) {
      step = wellFormed(rawKey);
      if (step === '__proto__') throw new Unclean(fieldMessages.reserved);
      if (Object.hasOwn(copy, step)) throw new Unclean(fieldMessages.twice);
      copy[step] = clean((value as JsonObject)[rawKey], depthLeft - 1, walk);
    }
    return copy;
  } catch (error) {
    if (error instanceof Unclean && walk.bytesLeft >= 0) error.path.unshift(step);
    throw error;
  }
}

function spend(walk: Walk, bytes: number): void {
  walk.bytesLeft -= bytes;
  if (walk.bytesLeft < 0) throw new Unclean(fieldMessages.farTooLarge);
}
