import { defineMessages } from '../message.js';

export const entityMessages = defineMessages('entity', {
  tooLarge: 'The entity takes {bytes} bytes, and the limit is {max}.',
  inUse: 'The {holderType} {holderId} uses this {entityType}.',
  notFound: 'There is no such {entityType}.',
  conflictResolved: 'It is resolved. Undo that decision first.',
  conflictOpen: 'No decision has been made on this conflict.',
});
