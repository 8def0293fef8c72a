// package.json runs this with `exec`, for the reason given in start.js.
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { prepare } from './prepare.js';

const main = new URL('../dist/src/main.js', import.meta.url);
const underNpm = process.env.npm_lifecycle_event === 'handz';

/** Every command's flags, as npm names them, and any misspelling of --dry-run that starts right. */
const FLAG_VARIABLE =
  /^npm_config_(dry.*|json|remove|users|seed|prune|in_?parts|encoding|role|url|key|all|cancel|detach|code|limit|by|at|from)$/;

if (underNpm) refuseSwallowedFlags();

prepare().then(() => {
  if (underNpm) returnToCaller();
  process.argv.splice(1, 1, fileURLToPath(main));
  return import(main.href);
});

/** npm keeps the flags that come before a `--`, so a dry run would go ahead as a real one. */
function refuseSwallowedFlags() {
  const swallowed = Object.keys(process.env)
    .filter((name) => FLAG_VARIABLE.test(name) && !['', 'false'].includes(process.env[name]))
    .map((name) => name.replace('npm_config_', '--').replace(/_/g, '-'))
    .filter((flag) => !process.argv.includes(flag));
  if (swallowed.length === 0) return;
  console.error(
    `handz: npm took ${swallowed.join(', ')} for itself, so nothing was run. ` +
      'Put -- before the command: npm run handz -- COMMAND FLAGS',
  );
  process.exit(1);
}

/** npm moves to the checkout. The data folder stays the one that `npm start` uses from there. */
function returnToCaller() {
  process.env.HANDZ_DATA_DIR = resolve(process.env.HANDZ_DATA_DIR || 'data');
  process.chdir(process.env.INIT_CWD || '.');
}
