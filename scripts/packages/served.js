import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { delimiter, dirname, join } from 'node:path';
import { clearTimeout, setTimeout } from 'node:timers';

const LIFETIME_MS = 120_000;

/** Runs the `handz serve` that is installed in `home`, with no settings but a free port. */
export async function withServer(home, node, use) {
  const server = spawn(join(home, 'node_modules', '.bin', 'handz'), ['serve'], {
    cwd: home,
    env: { PATH: `${dirname(node)}${delimiter}${process.env.PATH}`, PORT: '0' },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const closed = once(server, 'close');
  const deadline = setTimeout(() => server.kill('SIGKILL'), LIFETIME_MS);
  try {
    await use(await addressOf(server));
  } finally {
    server.kill();
    await closed.finally(() => clearTimeout(deadline));
  }
  assert.equal(server.exitCode, 0, 'The server did not stop cleanly.');
}

function addressOf(server) {
  let output = '';
  return new Promise((resolve, reject) => {
    server.once('close', () => reject(new Error(`The server did not start.\n${output}`)));
    server.stdout.on('data', (chunk) => {
      const url = /API: +(\S+)\n/.exec((output += chunk))?.[1];
      if (url) resolve(url);
    });
  });
}

/** The console and the API's docs page, with each script, style and icon that they name. */
export async function checkPages(url) {
  for (const page of [`${url}/console`, `${url}/docs`]) {
    const links = [...(await download(page)).matchAll(/(?:src|href)=["'](?!#|data:)([^"']+)/g)];
    assert.ok(
      links.some(([, link]) => link.endsWith('.js')),
      `${page} names no script.`,
    );
    for (const [, link] of links) await download(new URL(link, page));
  }
}

async function download(url) {
  const response = await globalThis.fetch(url);
  assert.equal(response.status, 200, `${url} answered ${response.status}.`);
  return response.text();
}
