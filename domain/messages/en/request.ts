import { defineMessages } from '../message.js';

export const requestMessages = defineMessages('request', {
  noSuchRoute: 'There is no such route.',
  notJsonType: 'Send the body with Content-Type: application/json.',
  gzipUndeclared: 'The body is gzipped, but has no Content-Encoding.',
  notUtf8: 'The body is not valid UTF-8.',
  notJsonAt: 'The body is not valid JSON at position {position}.',
  cutShort: 'The body was cut short.',
  unknownEncoding: 'Content-Encoding must be gzip, deflate or br.',
  badEncoding: 'The body is not valid {encoding} data.',
  tooLarge: 'The body is over {max} bytes, once decompressed.',
  notJsonObject: '{path} must be a JSON object.',
  commaIds: '{path} must be up to {max} ids, with commas.',
  commaWords: '{path} must be up to {max} of {words}, with commas.',
  uuidOr: '{path} must be a UUID or {word}.',
  timeZone: '{path} must be a time zone, such as Europe/Dublin.',
  deviceToken: '{path} must be an APNs device token: 16 to 200 bytes in hexadecimal.',
  tooManyOps: 'ops holds {count} ops, and the limit is {max}.',
  newestNeedsCompact: 'order can be newest only with mode=compact.',
  badListCursor: 'The cursor is not one that this list gave out.',
  badCursor: 'The cursor is damaged, or belongs to another user or filter.',
  badMark: '`seen` must be a `head.mark` exactly as it was received.',
  badFeedPosition: '`after` must be the `position` of a record from this log.',
  keepCompact: 'Keep mode=compact with this cursor until hasMore is false.',
  cursorReset:
    'The log no longer holds an event that this device has seen. Pull afresh, with no cursor and no seen.',
  noSuchVersion: 'There is no such version.',
  noSuchProjection: 'The projections are {names}.',
  rateLimit:
    'The limit is {perSecond, plural, one {# request} other {# requests}} a second, after a burst of {burst}.',
  tooManyWaiting: 'Too many of your requests are waiting at once.',
  liveLimit: 'A user may hold {max, plural, one {# live connection} other {# live connections}}.',
});
