// Makes the README's picture: the playground at its conflict, on a server of its own.
// Usage: npm run build && node scripts/screenshot.js [path to Chromium]
import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { chromium } from 'playwright-core';
import { inCheckout } from './checkout.js';

const executablePath = process.argv[2] ?? '/usr/bin/chromium';
const token = randomUUID();
const dataDir = mkdtempSync(join(tmpdir(), 'handz-screenshot-'));
const server = spawn(process.execPath, [inCheckout('dist', 'src', 'main.js'), 'serve'], {
  env: { PATH: process.env.PATH, PORT: '0', HANDZ_DATA_DIR: dataDir, HANDZ_ADMIN_TOKEN: token },
  stdio: ['ignore', 'pipe', 'inherit'],
});
const exited = once(server, 'exit');
let browser;
try {
  const url = await consoleUrl();
  browser = await chromium.launch({ executablePath, chromiumSandbox: false });
  const viewport = { width: 1320, height: 800 };
  const page = await browser.newPage({ viewport, reducedMotion: 'reduce' });
  await page.goto(`${url}#/playground`);
  await causeConflict(page);
  await page.screenshot({ path: inCheckout('docs', 'console.png') });
} finally {
  await browser?.close();
  server.kill();
  await exited;
  rmSync(dataDir, { recursive: true, force: true });
}

async function consoleUrl() {
  for await (const line of createInterface(server.stdout)) {
    const url = /Console: +(\S+)/.exec(line)?.[1];
    if (url) return url;
  }
  throw new Error('The server did not start.');
}

async function causeConflict(page) {
  const press = (within, name) => within.getByRole('button', { name }).click();
  const [gym, home] = ['Gym phone', 'Home phone'].map((name) => page.getByRole('region', { name }));
  await page.getByLabel('Admin token').fill(token);
  await press(page, 'Sign in');
  await press(page, 'Start the playground');
  for (const phone of [gym, home]) await phone.getByRole('switch').click();
  await press(gym, 'Add Hook');
  await press(home, 'Add Knee');
  await gym.getByRole('switch').click();
  await page.getByRole('log').getByText('Hook').waitFor();
  // Off again, so that the picture shows an editor beside the conflict.
  await gym.getByRole('switch').click();
  await home.getByRole('switch').click();
  await page.getByRole('log').getByText('Knee').waitFor();
  await home.getByText('Edited on two phones').waitFor();
}
