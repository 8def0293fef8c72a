import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { PROJECT_ROOT } from './server-process.js';

export const DOCS = readdirSync(join(PROJECT_ROOT, 'docs'))
  .filter((name) => name.endsWith('.md'))
  .map((name) => `docs/${name}`);

export const PAGES = ['README.md', 'CONTRIBUTING.md', 'client/README.md', ...DOCS];

export const readPage = (page: string) => readFileSync(join(PROJECT_ROOT, page), 'utf8');
