import { defineMessages } from '../message.js';

export const consoleMessages = defineMessages('webConsole', {
  notBuilt: 'The console has not been built. Run "npm run build".',
  noSuchPlayground: 'There is no such playground account.',
});
