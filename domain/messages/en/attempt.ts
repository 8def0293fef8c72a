import { defineMessages } from '../message.js';

export const attemptMessages = defineMessages('attempt', {
  unknown: 'The gate does not know the action {action}.',
  notASize: 'The size must be a number of bytes, zero or more.',
  notAnAction: 'The type {entityType} does not take {opType}.',
  notImportable: '{path} is not an action that can be imported.',
});
