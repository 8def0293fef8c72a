import { execFile } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { ADMIN_TOKEN } from '../support/api.js';
import { freshDeployment } from '../support/deployment.js';
import { PROJECT_ROOT } from '../support/server-process.js';

const read = (page) => readFileSync(join(PROJECT_ROOT, page), 'utf8');

/** A page's `bash` blocks, and the `text` block after each that shows what it prints. */
function examples(page) {
  const blocks = [...read(page).matchAll(/```bash\n(.*?)```\n(?:\n```text\n(.*?)```)?/gs)];
  return {
    script: blocks.map((block) => block[1]).join(''),
    output: blocks.map((block) => block[2] ?? '').join(''),
  };
}

describe('the examples in the manual', () => {
  const deployment = freshDeployment();

  it.each([
    [['README.md']],
    [['README.md', 'docs/sync.md']],
    [['README.md', 'docs/conflicts.md']],
    [['README.md', 'docs/shared-folders.md']],
    [['README.md', 'docs/history.md', 'docs/messages.md']],
    [['README.md', 'docs/sharing.md']],
    [['README.md', 'docs/practice.md', 'docs/media.md']],
    [['README.md', 'docs/account-deletion.md']],
    [['README.md', 'docs/notices.md', 'docs/devices.md']],
    [['README.md', 'docs/plans.md', 'docs/projections.md', 'docs/console.md']],
  ])('run as written and print what they show: %j', async (pages) => {
    const server = await deployment.start('all', {
      HANDZ_ABUSE_LIMITS: '',
      HANDZ_STARTER_CATALOG: '',
    });
    const parts = pages.map(examples);
    const env = { PATH: process.env.PATH, API: server.url, ADMIN: ADMIN_TOKEN };

    const { stdout } = await promisify(execFile)(
      'bash',
      ['-euc', parts.map(({ script }) => script).join('')],
      { env },
    );

    expect(parts.map(({ output }) => output)).not.toContain('');
    expect(stdout).toBe(parts.map(({ output }) => output).join(''));
  });
});

describe('the manual', () => {
  const docs = readdirSync(join(PROJECT_ROOT, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`);

  it('has every page listed in the README', () => {
    expect(docs.filter((page) => !read('README.md').includes(`(${page})`))).toEqual([]);
  });

  it('links only to files that exist', () => {
    const broken = ['README.md', 'CONTRIBUTING.md', ...docs].flatMap((page) =>
      [...read(page).matchAll(/\]\((?!https?:|#)([^)#\s]+)/g)]
        .filter(([, target]) => !existsSync(join(PROJECT_ROOT, dirname(page), target)))
        .map(([, target]) => `${page}: ${target}`),
    );

    expect(broken).toEqual([]);
  });
});
