import { execFile } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { ADMIN_TOKEN } from '../support/api.js';
import { temporaryFolders } from '../support/client/temporary-folder.js';
import { freshDeployment } from '../support/deployment.js';
import { readPage } from '../support/manual-pages.js';
import { PROJECT_ROOT } from '../support/server-process.js';

/** A page's `bash` blocks, and the `text` block after each that shows what it prints. */
function examples(page) {
  const blocks = [...readPage(page).matchAll(/```bash\n(.*?)```\n(?:\n```text\n(.*?)```)?/gs)];
  return {
    script: blocks.map((block) => block[1]).join(''),
    output: blocks.map((block) => block[2] ?? '').join(''),
  };
}

describe('the examples in the manual', () => {
  const deployment = freshDeployment();
  const newFolder = temporaryFolders();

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
    const env = { PATH: process.env.PATH, API: server.url };
    const cwd = newFolder();
    mkdirSync(join(cwd, 'data'));
    writeFileSync(join(cwd, 'data', 'admin-token'), ADMIN_TOKEN);

    const { stdout } = await promisify(execFile)(
      'bash',
      ['-euc', parts.map(({ script }) => script).join('')],
      { env, cwd },
    );

    expect(parts.map(({ output }) => output)).not.toContain('');
    expect(stdout).toBe(parts.map(({ output }) => output).join(''));
  });

  it('take an admin from an empty server to a backup', async () => {
    const server = await deployment.start();
    const { script, output } = examples('docs/for-admins.md');
    const main = join(PROJECT_ROOT, 'dist/src/main.js');

    const { stdout } = await promisify(execFile)(
      'bash',
      ['-euc', `handz() { node "$0" "$@"; }\n${script}`, main],
      {
        cwd: newFolder(),
        env: { ...deployment.env, PATH: process.env.PATH, API: server.url, HANDZ_URL: server.url },
      },
    );

    expect(stdout.slice(0, output.length)).toBe(output);
    expect(stdout).toMatch(/first@example.com.*state: no row differs.*Backed up 1 event /s);
  });
});
