import { defineMessages } from '../message.js';

export const gateMessages = defineMessages('gate', {
  accountRequired: 'Create an account to do this.',
});
