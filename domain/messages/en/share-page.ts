import { defineMessages } from '../message.js';

export const sharePageMessages = defineMessages('sharePage', {
  sharedBy: 'Shared by {name}',
  shared: 'Shared with you',
  counts:
    '{steps, plural, one {# step} other {# steps}} · {moves, plural, one {# move} other {# moves}}',
  open: 'Open in Handz',
  openHint: 'The app can keep this flow for you to practise.',
  untitled: 'Untitled',
  drawing: 'Diagram',
  drawingLabel: 'A diagram of the flow. The outline below says the same in words.',
  scrollHint: 'Scroll the diagram to see all of it.',
  outline: 'Outline',
  moves: 'Moves',
  empty: 'This flow has no steps yet.',
  start: 'Start',
  end: 'The path ends here.',
  goTo: 'Go to {number}: {move}',
  backTo: 'Back to {number}: {move}',
  deadHeading: 'This link does not work',
  deadBody: 'It may have been revoked, or not copied in full. Ask whoever sent it for a new one.',
  tooLarge: 'This flow has grown too large to share. Ask whoever sent it to shorten it.',
});
