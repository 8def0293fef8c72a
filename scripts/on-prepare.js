// npm runs this before it packs, and after each install in the checkout. To install from a git URL,
// it does both in a clone of its own, and this is the one script that it runs there.
import { existsSync } from 'node:fs';
import { inCheckout } from './checkout.js';
import { prepare } from './prepare.js';

const command = process.env.npm_command;
const canBuild = existsSync(inCheckout('node_modules', 'esbuild'));

// Not for `npm ci`: prepare() runs that itself, and would wait for its own lock.
if (command === 'pack' || command === 'publish' || (command === 'install' && canBuild)) prepare();
