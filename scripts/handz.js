// package.json runs this with `exec`, for the reason given in start.js.
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { prepare } from './prepare.js';

const main = new URL('../dist/src/main.js', import.meta.url);

prepare().then(() => {
  if (process.env.npm_lifecycle_event === 'handz') returnToCaller();
  process.argv.splice(1, 1, fileURLToPath(main));
  return import(main.href);
});

/** npm moves to the checkout. The data folder stays the one that `npm start` uses from there. */
function returnToCaller() {
  process.env.HANDZ_DATA_DIR = resolve(process.env.HANDZ_DATA_DIR || 'data');
  process.chdir(process.env.INIT_CWD || '.');
}
