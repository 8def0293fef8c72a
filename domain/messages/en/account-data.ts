import { defineMessages } from '../message.js';

export const accountDataMessages = defineMessages('accountData', {
  proofMissing: 'Send your password, or sign in again with Apple or Google.',
  proofIncomplete: 'A new sign-in needs its provider, its token and its nonce.',
  otherSignIn: 'That sign-in does not belong to this account.',
  hasEmail: 'This account already has an email address.',
  tooOften:
    'That was done too often. Try again in {seconds, plural, one {# second} other {# seconds}}.',
});
