import { defineMessages } from '../message.js';

export const billingMessages = defineMessages('billing', {
  signature: 'The payload is not signed by the App Store.',
  audience: 'The payload is for another app, or an environment that this server does not take.',
  content: 'The payload lacks a field of a subscription, or its parts are of two subscriptions.',
  outage: "Apple cannot be reached to check the payload's certificates.",
});
