import { defineMessages } from '../message.js';

export const passwordMessages = defineMessages('password', {
  tooShort: 'Password must be at least {min} characters.',
  tooLong: 'Password must be at most {max} characters.',
  common: 'That password is too easy to guess. Choose another.',
  mismatch: 'The two passwords are not the same.',
});
