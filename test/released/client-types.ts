import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { PROJECT_ROOT } from '../support/server-process.js';
import { typescriptSurface } from './shapes/typescript-surface.js';

const CLIENT = join(PROJECT_ROOT, 'client');

/** Apps get these from the client and never make their own, so each may gain members. */
const PASSED_BACK = [
  'Client',
  'Item',
  'Link',
  'Queued',
  'Watchable',
  'LiveQuery',
  'Collection',
  'ReadonlyCollection',
];

/** What the server gives to an entity type's `gate`. No client calls that, so it is free to change. */
const UNREAD = ['GateRequest'];

/** The types of every entry of the client's package, read from the source. */
export function clientTypes() {
  const { name, exports } = JSON.parse(readFileSync(join(CLIENT, 'package.json'), 'utf8'));
  const entries = Object.entries<{ types?: string }>(exports).flatMap(([path, { types }]) => {
    const source = types?.replace('./dist/types/', '').replace('.d.ts', '.ts');
    return source ? [[name + path.slice(1), join(PROJECT_ROOT, source)]] : [];
  });
  const { config } = ts.readConfigFile(join(CLIENT, 'tsconfig.json'), ts.sys.readFile);
  const { options } = ts.parseJsonConfigFileContent(config, ts.sys, CLIENT);
  return typescriptSurface(Object.fromEntries(entries), options, {
    passedBack: PASSED_BACK,
    unread: UNREAD,
  });
}
