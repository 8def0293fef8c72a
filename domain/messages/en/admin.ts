import { defineMessages } from '../message.js';

export const adminMessages = defineMessages('admin', {
  needsKey: 'This route needs the admin token, or an API key that has not been revoked.',
  wrongRole: 'This key has the role {role}, and the route takes only {roles}.',
  keyName:
    '{path} must be 1 to 64 letters, digits, dots, hyphens or underscores, and start with a letter or a digit.',
  keyNameTaken: 'The name {name} is taken. A revoked key keeps its name.',
  noSuchKey: 'There is no key named {name}.',
});
