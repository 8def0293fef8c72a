// package.json runs this with `exec`, since a shell left in between would swallow the signals
// that npm passes on.
import { setInterval, clearInterval } from 'node:timers';
import { fileURLToPath } from 'node:url';
import { prepare } from './prepare.js';

const main = new URL('../dist/src/main.js', import.meta.url);

if (process.env.npm_lifecycle_event === 'start') stopWithNpm();

// The server runs in this process, so that every signal sent to it arrives, SIGKILL included.
prepare().then(() => {
  process.argv.splice(1, 1, fileURLToPath(main), 'serve');
  return import(main.href);
});

/** npm cannot pass on a SIGKILL, and a server that outlived it would keep the port and the data. */
function stopWithNpm() {
  const npm = process.ppid;
  const watch = setInterval(() => {
    if (process.ppid === npm) return;
    clearInterval(watch);
    process.kill(process.pid, 'SIGTERM');
  }, 100).unref();
}
