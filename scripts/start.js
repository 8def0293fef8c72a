import { fileURLToPath } from 'node:url';
import { prepare } from './prepare.js';

const main = new URL('../dist/src/main.js', import.meta.url);

// The server runs in this process, so that every signal sent to it arrives, SIGKILL included.
prepare().then(() => {
  process.argv.splice(1, 1, fileURLToPath(main), 'serve');
  return import(main.href);
});
