import { prepare } from './prepare.js';

const SHORT_RUN =
  'This is the short run. It leaves out the specs that start many other processes, the repeats ' +
  'on EventStoreDB and 150 simulation seeds. "npm test -- --full" runs everything, as CI does.';

prepare().then(() => {
  if (process.argv.length === 2 && !process.env.CI) {
    process.env.HANDZ_TEST_SHORT = 'on';
    console.error(SHORT_RUN);
  }
  process.argv = process.argv.filter((argument) => argument !== '--full');
  // Jest keeps a NODE_ENV that is already set, even to production.
  process.env.NODE_ENV = 'test';
  return import('jest/bin/jest');
});
