import { defineMessages } from '../message.js';

export const catalogMessages = defineMessages('catalog', {
  wrongEntityType: 'entityType must be move or flow in the catalog.',
  wrongOpType: 'opType must be UPSERT or DELETE in the catalog.',
  personalField: '{path} has no place in the catalog.',
  moveDeleted: 'The move {moveId} was deleted from the catalog.',
  inQuery: '{path} is not taken in the query: ops and dryRun go in the body.',
  unknownKey: '{path} is not known: the body takes ops and dryRun.',
  dryRunInOp: '{path} has no effect in an op: put dryRun beside ops.',
});
