import { defineMessages } from '../message.js';

export const attemptMessages = defineMessages('attempt', {
  unknown: 'The gate does not know the action {action}.',
});
