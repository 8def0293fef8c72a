import { defineMessages } from '../message.js';

export const opMessages = defineMessages('op', {
  notObject: 'An op must be a JSON object.',
  unknownType: 'The entity type is unknown.',
  wrongType: '{opType} does not apply to a {entityType}.',
  noSharedFolders: 'This server has no shared folders.',
  followsItself: 'An op cannot follow itself.',
  takesNoPayload: '{opType} takes no payload.',
  idReused: 'This opId was already applied with other content.',
  notApplied: 'Op {opId} has not been applied.',
  atomicFailed: 'Another op of this atomic push was not applied.',
  atomicTooLarge: 'An atomic push may take {max} bytes as stored. Split it.',
  eventTooLarge: "The op's event is over {max} bytes.",
  idIsUsers: "The id of a user's {entityType} is the user's id.",
  onlyOne: 'A user has only one {entityType}.',
  noRevision: 'There is no revision {revision}.',
  revisionDeleted: 'Revision {revision} is a deletion.',
  neverExisted: 'The entity never existed.',
  baseAhead: 'baseRevision is {revision}, but the server has only reached {latest}.',
  baseStale: "The entity has changed since the op's base, and is at revision {revision}.",
  tooManyRecoveries:
    'An entity takes back at most {max, plural, one {# version} other {# versions}}.',
  editedSince: 'The {entityType} has changed since. Use REVERT to pick a version.',
  missing: 'There is no {entityType} {entityId}.',
  insideItself: 'A {entityType} cannot be inside itself.',
  nestedTooDeep: 'A {entityType} can be at most {max} levels deep.',
  ownsTooMany: 'It owns over {max} entities. Delete some first.',
});
