import { prepare } from './prepare.js';

prepare().then(() => {
  // Jest keeps a NODE_ENV that is already set, even to production.
  process.env.NODE_ENV = 'test';
  return import('jest/bin/jest');
});
