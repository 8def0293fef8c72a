import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { PROJECT_ROOT } from '../support/server-process.js';

export const RELEASED = join(PROJECT_ROOT, 'test', 'fixtures', 'released');

/** Every version that has been frozen. Each is held to for good. */
export const releases = () => readdirSync(RELEASED).filter((name) => /^\d/.test(name));

export const frozenFile = (version: string, name: string) => join(RELEASED, version, name);

export const frozenJson = (version: string, name: string) =>
  JSON.parse(readFileSync(frozenFile(version, name), 'utf8'));

export const QUIET_JOB = { progress: () => () => {}, signal: new AbortController().signal };
