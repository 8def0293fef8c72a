import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { runBackup, runRestore } from '../../src/backup/archive-jobs.js';
import { readSettings } from '../../src/settings/read-settings.js';
import { Deployment } from '../support/deployment.js';
import type { Phone } from './phone.js';

const job = { progress: () => () => {}, signal: new AbortController().signal };

/** Runs the real backup. The function that it gives restores it elsewhere and moves phones there. */
export async function backUp(deployment: Deployment) {
  const folder = mkdtempSync(join(tmpdir(), 'handz-restore-'));
  const file = join(folder, 'backup.jsonl.gz');
  deployment.onDispose(async () => rmSync(folder, { recursive: true }));
  await runBackup(readSettings(deployment.env), file, { ...job, clock: deployment.clock });
  deployment.clock.advance({ seconds: 10 });

  return async (...phones: Phone[]) => {
    const restored = await new Deployment().create();
    deployment.onDispose(() => restored.dispose());
    await runRestore(readSettings(restored.env), file, job);
    restored.clock.time = deployment.clock.time + 10_000;
    const server = await restored.start();
    for (const phone of phones) phone.server = server;
  };
}
