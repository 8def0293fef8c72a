import { defineMessages } from '../message.js';

export const outageMessages = defineMessages('outage', {
  log: 'The log cannot be reached.',
  database: 'The database cannot be reached.',
  busy: 'Your log is busy with other writes.',
  eventsLost: 'The read models hold events that the log has lost. An admin must rebuild them.',
  newerRelease: 'Your log holds events from a newer release than this node runs.',
  streamDeleted: "The account's log was deleted from the event store. An admin must see to it.",
  foreignEvent:
    "The account's log holds an event that another program wrote. An admin must see to it.",
  shuttingDown: 'This node is shutting down.',
  overloaded: 'This node has more work than it can take.',
  liveFull: 'This node takes no more live connections.',
  readModelBehind: 'The {name} read model is behind your log.',
});
