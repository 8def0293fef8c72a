import { compileFunction } from 'node:vm';
import { transformSync } from 'esbuild';
import { documentedFiles } from './installed-app.js';

/** Runs a code block of the manual. `entries` are the client's, by their names in the package. */
export function documentedModule(name: string, entries: Record<string, object> = {}) {
  const { code } = transformSync(documentedFiles()[name], { loader: 'ts', format: 'cjs' });
  const module = { exports: {} as Record<string, (...args) => Promise<unknown>> };
  const load = (path: string) => entries[path.replace('handz-sync-client/', '')];
  compileFunction(code, ['module', 'require'])(module, load);
  return module.exports;
}
