import { PROBLEMS, type ProblemCode } from '../../error-codes.js';
import { defineMessages } from '../message.js';

const meanings = Object.entries(PROBLEMS).map(([code, [, meaning]]) => [code, meaning]);

/** What a problem says when it has nothing to add to its code. */
export const problemMessages = defineMessages(
  'problem',
  Object.fromEntries(meanings) as Record<ProblemCode, string>,
);
