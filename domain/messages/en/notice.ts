import { defineMessages } from '../message.js';

export const noticeMessages = defineMessages('notice', {
  noSuchNotice: 'There is no such notice.',
  noSuchChannel: 'There is no channel named {name}.',
  noSuchCommand: 'This device has no such command.',
  channelName: '{path} must be up to 64 lower-case letters, digits, dots, dashes or underscores.',
  target: '{path} must have a userId, a deviceId or both, or else everyone set to true.',
  sharedDevice: 'Several accounts are signed in on this device. Give target.userId too.',
  latestOfEveryone:
    "This channel sends to a user's latest device, so its target cannot be everyone.",
  payloadTooLarge: '{path} is {bytes} bytes as JSON, and can be at most {max}.',
  expiry: '{path} must be in the future, and at most {days} days from now.',
  version: '{path} must be numbers with dots between them, such as 2.10.1.',
  versionOrder: 'minAppVersion is above maxAppVersion, so no device could show the notice.',
  platforms: '{path} must be a list of 1 to {max} platform names.',
  full: 'The target already has {max} notices that have not expired.',
});
