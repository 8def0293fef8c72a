import { defineMessages } from '../message.js';

export const outlineMessages = defineMessages('outline', {
  tooManyNodes:
    'This flow has {count, plural, one {# step} other {# steps}}, and only {cap, number} can be saved.',
  tooManyBranches:
    '{count, plural, one {# branch leaves} other {# branches leave}} “{move}”, and only {cap} can be saved.',
  duplicateNodeId: 'Two steps share one id, so only the first is shown.',
  duplicateEdgeId: 'Two sequences share one id, so only one is shown.',
  edgeEndMissing: 'A sequence joins a step that is not in this flow.',
  rootMissing: 'The root is a step that is not in this flow.',
  noRoot: 'Choose the step that this flow starts from.',
  unreachable: 'Nothing leads from the root to the part that starts at “{move}”.',
  unknownMove: 'The move of this step cannot be found.',
  branchesAlmostFull: '“{move}” uses {count} of {cap} branches, so one more will fit.',
  branchesFull: '“{move}” uses all {cap} branches, so no more will fit.',
  repeatedBranch: 'Two branches from “{move}” reach one step under the same label.',
  emptyFlow: 'Add a first move to begin this flow.',
  danglingEnd: 'Nothing follows “{move}” yet.',
  selfLoop: '“{move}” leads straight back to itself.',
  unknownMoveName: 'Unknown move',
  pathName: 'Path {number}',
  badCursor: 'The cursor is damaged, or the flow has changed shape. Start again without it.',
  noSuchStep: 'This flow has no such step.',
  noSuchSequence: 'This flow has no such sequence.',
  severalBranches: 'Several branches leave this step. Insert into one, or add another.',
  cannotMoveStep: 'A step cannot move past a fork, a merge or the end of its path.',
  noBranchThatWay: 'No other branch lies that way.',
});
