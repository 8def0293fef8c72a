import { defineMessages } from '../message.js';

export const accountCallMessages = defineMessages('accountCall', {
  unknownProvider: 'The provider must be apple or google.',
  noIdToken: 'The provider gave no ID token. Try signing in again.',
  nothingToLink: 'No sign-in is waiting to be linked. Ask the provider again.',
  badAvatar: 'Choose a PNG, JPEG or WebP picture of up to {kibibytes} KiB.',
  accountChanged: 'Another account has signed in meanwhile.',
});
