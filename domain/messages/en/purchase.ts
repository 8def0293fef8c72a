import { defineMessages } from '../message.js';

export const purchaseMessages = defineMessages('purchase', {
  notSigned: '{path} must be the signed text that the App Store gave.',
});
