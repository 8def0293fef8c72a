import { defineMessages } from '../message.js';

export const analyticsMessages = defineMessages('analytics', {
  dayOrTime: '{path} must be a date or an RFC 3339 time, such as 2030-01-31.',
  emptyRange: 'The range must start before it ends.',
  tooManyPeriods: 'The range has more than {max} periods. Shorten it, or choose a longer interval.',
  tooSlow: 'The feed takes over {seconds} seconds to replay here. Use handz replay on an export.',
  busy: 'This node is already replaying the feed for {max} requests. Try again shortly.',
});
