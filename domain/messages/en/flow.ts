import { defineMessages } from '../message.js';

export const flowMessages = defineMessages('flow', {
  tooManyNodes: '{path} holds more than {max} nodes.',
  repeatedNodeId: '{path} is the id of another node too.',
  repeatedEdgeId: '{path} is the id of another edge too.',
  unknownNode: '{path} names no node of this flow.',
  branchCap: 'At most {max, plural, one {# branch} other {# branches}} may leave one node.',
});
