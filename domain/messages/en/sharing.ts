import { defineMessages } from '../message.js';

export const sharingMessages = defineMessages('sharing', {
  verifyEmail: 'Verify your email address before you share a flow.',
  flowReadOnly: 'This flow is over the Free limit, so it cannot be shared. Delete one, or upgrade.',
  linkCap:
    'The Free plan has {cap, plural, one {# share link} other {# share links}} at a time. Revoke one, or upgrade.',
  linkSoftCap:
    'An account has at most {cap, plural, one {# share link} other {# share links}}. Revoke some first.',
  inboxFull:
    'The Free inbox holds {cap, plural, one {# import} other {# imports}}. Dismiss one, or upgrade.',
  inboxSoftCap:
    'An inbox holds at most {cap, plural, one {# import} other {# imports}}. Dismiss some first.',
  enoughSent: 'You can send {cap, plural, one {# flow} other {# flows}} a day. Try again tomorrow.',
  blockCap: 'You can block at most {cap, plural, one {# person} other {# people}}.',
  tooLarge: 'This flow and its moves are over {max, number} KiB, which is too large to share.',
  noSuchFlow: 'There is no such flow in your library.',
  notYours: 'Only its owner can share a flow from a shared folder.',
  idTaken: 'This id has been used already. Choose a new one.',
  noSuchLink: 'You have no such share link.',
  linksOffline: 'You are offline. Reconnect to create or revoke a share link.',
  deadLink: 'This link does not work. It may have been revoked, or not copied in full.',
  otherUnavailable: "The other person's account cannot be reached just now. Try again later.",
  noSuchItem: 'There is no such item in your inbox.',
  dismissed: 'This item has been dismissed from your inbox.',
  notHandle: 'A handle is 3 to 20 letters, digits or underscores.',
  noSuchUser: 'Nobody has this handle.',
  yourself: 'This handle is your own.',
  senderBlocked: 'You have blocked the person who shared this flow. Unblock them to accept it.',
  pending: 'On its way to @{handle}.',
  delivered: 'Delivered to @{handle}.',
  theirInboxFull: 'Not delivered, because the inbox of @{handle} is full.',
  notAccepted: 'Not delivered to @{handle}.',
});
