import { defineMessages } from '../message.js';

export const adminMessages = defineMessages('admin', {
  needsKey: 'This route needs the admin token, or an API key that has not been revoked.',
  wrongRole: 'This key has the role {role}, and the route takes only {roles}.',
  keyName:
    '{path} must be 1 to 64 letters, digits, dots, hyphens or underscores, and start with a letter or a digit.',
  keyNameTaken: 'The name {name} is taken. A revoked key keeps its name.',
  noSuchKey: 'There is no key named {name}.',
  rebuildNeeded: 'A change of version needs this rebuild, so it can be paused but not cancelled.',
  otherVersion: 'The live tables of {name} are of another version. Wait for their rebuild.',
  replayRunning: 'This node is already running as many replays as it may.',
  eventThrows: 'Event {oplogId} fails in {name} ({error}), so nothing was changed.',
  beyondHead: '{path} is past the end of this log, which is {head}.',
  noSuchRejection: 'The error queue has no such entry. It may have expired, or been run again.',
  purgeWhat: 'Give userId or code, or all=true to purge everything.',
});
