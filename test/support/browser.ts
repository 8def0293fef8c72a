import { existsSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import type { Browser, BrowserContextOptions, Page } from 'playwright-core';
import { IN_CI } from './in-ci.js';
import { PROJECT_ROOT } from './server-process.js';

/** The shell is the same engine without a browser's windows, and opens a page with far less work. */
const NAMES = [
  'chromium-headless-shell',
  'chromium',
  'chromium-browser',
  'google-chrome',
  'google-chrome-stable',
];
const MISSING = 'no Chromium or Chrome is on the PATH, and HANDZ_TEST_BROWSER names none';

function findBrowser() {
  const folders = (process.env.PATH ?? '').split(delimiter);
  const places = NAMES.flatMap((name) => folders.map((folder) => join(folder, name)));
  return process.env.HANDZ_TEST_BROWSER || places.find((place) => existsSync(place));
}

export interface Tab extends Page {
  /** What the page threw or logged as an error, such as a breach of its content security policy. */
  errors: string[];
}

export type OpenTab = (url: string, options?: BrowserContextOptions) => Promise<Tab>;

/** Tests that share one real browser. Without one they are skipped, but in CI they fail. */
export function describeWithBrowser(name: string, body: (open: OpenTab) => void) {
  const executablePath = findBrowser();
  if (executablePath === undefined && !IN_CI) {
    process.stderr.write(`Skipping "${name}": ${MISSING}.\n`);
    return describe.skip(name, () => body(() => Promise.reject(new Error(MISSING))));
  }
  describe(name, () => {
    let browser: Browser | undefined;
    beforeAll(async () => {
      if (executablePath === undefined) throw new Error(`CI is set, but ${MISSING}.`);
      const { chromium } = await import('playwright-core');
      // Containers rarely allow Chromium's sandbox, and the tests open only their own pages.
      browser = await chromium.launch({ executablePath, chromiumSandbox: false });
    });
    afterEach(() => Promise.all(browser?.contexts().map((context) => context.close()) ?? []));
    afterAll(() => browser?.close());

    body(async (url, options) => {
      const errors: string[] = [];
      const page = await browser!.newPage(options);
      page.on('pageerror', (error) => errors.push(error.message));
      page.on('console', (line) => line.type() === 'error' && errors.push(line.text()));
      await page.goto(url);
      return Object.assign(page, { errors });
    });
  });
}

/** What axe finds wrong with a page as it is now. The page's own policy stays in force. */
export async function axeViolations(page: Page): Promise<string[]> {
  if (!(await page.evaluate('"axe" in window'))) {
    await page.evaluate(
      readFileSync(join(PROJECT_ROOT, 'node_modules/axe-core/axe.min.js'), 'utf8'),
    );
  }
  const found =
    await page.evaluate(`axe.run({ resultTypes: ['violations'] }).then(({ violations }) =>
    violations.flatMap(({ id, nodes }) => nodes.map(({ target }) => id + ': ' + target)))`);
  return [...(found as string[])];
}
