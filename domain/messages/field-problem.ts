import type * as z from 'zod';
import { fieldMessages } from './en/field.js';
import type { Message } from './message.js';

/** What is wrong with a field whose path is not known yet, such as `fieldMessages.uuid`. */
export type FieldProblem = (field: { readonly path: string }) => Message;

export function withParams<Params>(
  make: (params: Params & { path: string }) => Message,
  params: Params,
): FieldProblem {
  return ({ path }) => make({ ...params, path });
}

/** zod and class-validator take only text for a rule's failure, so the message travels as JSON. */
export function carrying(problem: FieldProblem): string {
  return JSON.stringify(problem({ path: '' }));
}

/** The message that `carrying` packed. A validator's own English gives nothing. */
export function carried(text: string, path: string): Message | undefined {
  if (!text.startsWith('{"key":')) return undefined;
  const message = JSON.parse(text) as Message;
  return { ...message, params: { ...message.params, path } };
}

const TYPES: Readonly<Record<string, FieldProblem>> = {
  string: fieldMessages.string,
  number: fieldMessages.number,
  int: fieldMessages.whole,
  boolean: fieldMessages.flag,
  array: fieldMessages.list,
  tuple: fieldMessages.list,
  object: fieldMessages.object,
  record: fieldMessages.object,
};

/** Words what zod found wrong in `value`, at the field that `path` names. */
export function issueMessage(issue: z.core.$ZodIssue, value: unknown, path: string): Message {
  const found = issue.path.reduce(
    (inner, step) => (inner as Record<PropertyKey, unknown> | undefined)?.[step],
    value,
  );
  if (found === undefined && issue.code !== 'custom') return fieldMessages.required({ path });
  return carried(issue.message, path) ?? problemOf(issue)({ path });
}

function problemOf(issue: z.core.$ZodIssue): FieldProblem {
  const { tooLong, tooShort, tooMany, tooFew, atMost, atLeast, below, above } = fieldMessages;
  switch (issue.code) {
    case 'invalid_type':
      return TYPES[issue.expected] ?? fieldMessages.invalid;
    case 'invalid_value':
      return withParams(fieldMessages.oneOf, { words: issue.values.join(', ') });
    case 'too_big':
    case 'too_small': {
      const big = issue.code === 'too_big';
      const [text, list, inclusive, exclusive] = big
        ? [tooLong, tooMany, atMost, below]
        : [tooShort, tooFew, atLeast, above];
      const number = issue.inclusive === false ? exclusive : inclusive;
      const make = issue.origin === 'string' ? text : issue.origin === 'array' ? list : number;
      return withParams(make, { limit: Number(big ? issue.maximum : issue.minimum) });
    }
    default:
      return fieldMessages.invalid;
  }
}
