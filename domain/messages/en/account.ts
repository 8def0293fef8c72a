import { defineMessages } from '../message.js';

export const accountMessages = defineMessages('account', {
  needsToken: 'Send a token in the header Authorization: Bearer <token>.',
  badAccessToken: 'The access token is not valid.',
  sessionEnded: 'The session has ended. Log in again.',
  gone: 'The account no longer exists.',
  busy: 'The account is being changed by other requests.',
  noSuchUser: 'There is no such user.',
  noSuchDevice: 'There is no such device.',
  noSuchAvatar: 'There is no such avatar.',
  notAnImage: 'Send the bytes of a PNG, JPEG or WebP image as the body.',
  tooMuchMail: 'Several messages were asked for lately. Use one of those, or wait.',
  emailOrHandle: '{path} must have either email or handle.',
  notPrintable: '{path} must be text with no control characters.',
  notAnEmail: '{path} must be an email address.',
  notAHandle: '{path} must be 3 to 20 of a-z, 0-9 and _.',
});
