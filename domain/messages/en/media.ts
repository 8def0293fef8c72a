import { defineMessages } from '../message.js';

export const mediaMessages = defineMessages('media', {
  proRequired: 'Uploading a video needs Pro. On any plan you can add a link to one.',
  capReached: 'This video does not fit in your storage. Delete other videos to make room.',
  tooMany:
    'An account holds at most {cap, plural, one {# video} other {# videos}}. Delete some first.',
  idTaken: 'A video has had this id already. Give each one a new id.',
  noSuchTarget: 'The move or flow that the video is for does not exist.',
  notReady: 'The upload is unknown or unfinished. Send the video again.',
  lost: 'This video was lost when the server was restored from a backup. Attach it again.',
  needsHash: 'Upload-Metadata must hold sha256: the SHA-256 of the file, as 64 hexadecimal digits.',
  badHeader: 'The header {name} is missing or wrong.',
  pastEnd: 'The body goes past the end of the upload.',
  tooManyTransfers: 'Too many videos are being sent or played at once.',
  storeDown: 'Video storage cannot answer now. Try again.',
  emptyFile: 'The file is empty.',
  unreadable: 'The video cannot be read on this device. Choose it again.',
  notKept: 'The video could not be copied. Check that this device has room for it.',
  discarded: 'The video was not attached. Try again, or remove it.',
  privacy: 'Videos that you upload are for you alone. Sharing leaves them out.',
  waiting: 'Pending Upload',
  offline: 'Waiting for connection',
  uploading: 'Uploading',
  attaching: 'Finishing',
  blocked: 'Upload blocked',
});
