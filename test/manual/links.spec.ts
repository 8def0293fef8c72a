import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { DOCS, PAGES, readPage } from '../support/manual-pages.js';
import { PROJECT_ROOT } from '../support/server-process.js';

const prose = (page) => readPage(page).replace(/^```.*?^```/gms, '');

/** As GitHub makes them from headings. */
const anchors = (page) =>
  [...prose(page).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-'),
  );

const links = PAGES.flatMap((page) =>
  [...prose(page).matchAll(/\]\((?!https?:)([^)#\s]*)(?:#([^)\s]+))?\)/g)].map(
    ([link, path, anchor]) => ({
      name: `${page}: ${link.slice(2, -1)}`,
      file: path ? join(dirname(page), path) : page,
      anchor,
    }),
  ),
);
const exists = (file) => existsSync(join(PROJECT_ROOT, file));

describe('the manual', () => {
  it("has every page in the README's table", () => {
    const table = readPage('README.md').match(/^\|.*/gm).join('\n');

    expect(DOCS.filter((page) => !table.includes(`(${page})`))).toEqual([]);
  });

  it('links only to files that exist', () => {
    expect(links.filter(({ file }) => !exists(file)).map(({ name }) => name)).toEqual([]);
  });

  it('links only to headings that exist', () => {
    const toHeadings = links.filter(({ file, anchor }) => anchor && exists(file));
    const dead = toHeadings.filter(({ file, anchor }) => !anchors(file).includes(anchor));

    expect(toHeadings).not.toEqual([]);
    expect(dead.map(({ name }) => name)).toEqual([]);
  });

  it('names only files and folders of the project that exist', () => {
    const path =
      /`((?:bench|client|console|docs|domain|infra|projections|scripts|src|test)\/[\w./-]+)`/g;
    const missing = PAGES.flatMap((page) =>
      [...prose(page).matchAll(path)]
        .filter(([, file]) => !exists(file) && !/\/(dist|results)\b/.test(file))
        .map(([, file]) => `${page}: ${file}`),
    );

    expect(missing).toEqual([]);
  });
});
