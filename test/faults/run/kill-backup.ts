import { existsSync } from 'node:fs';
import { readdir, readFile, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { ArchiveReader } from '../../../infra/archive/archive-reader.js';
import { failOn } from './audit.js';
import { compare, type StoredEvent } from './checker.js';
import { comeBack, expectRefusal, kill, type Stage } from './stage.js';

const ARCHIVE = 'backup.jsonl.gz';

/** A backup reads it after the events, and the load never does. */
const TABLE = 'handz.used_nonces';

export async function killDuringBackup(stage: Stage) {
  const { rig, chance } = stage;
  const path = join(rig.folder, ARCHIVE);
  const earlier = existsSync(path) ? await readFile(path) : undefined;
  const victim = chance.pick(['backup', 'postgres', 'both'] as const);

  const holder = await rig.connect();
  await holder.query(`BEGIN; LOCK ${TABLE}`);
  const backup = rig.spawn('backup', path);
  let name = 'the backup command';
  try {
    const waiting = `SELECT FROM pg_locks WHERE relation = '${TABLE}'::regclass
                     AND mode = 'AccessShareLock' AND NOT granted`;
    await rig.until(
      async () => (await drafts(rig.folder)).length > 0 && (await rig.sql(waiting)).length,
      'the backup is half written',
    );
    if (victim === 'backup') backup.child.kill('SIGKILL');
    else name = await kill(stage, victim);
  } finally {
    await holder.end();
  }
  const ended = await backup.exited;
  if (victim !== 'backup') expectRefusal(ended);
  if (earlier ? !earlier.equals(await readFile(path)) : existsSync(path)) {
    throw new Error('A backup that did not finish has changed the archive.');
  }

  await comeBack(stage);
  await checkNextBackup(stage, path);
  for (const draft of await drafts(rig.folder)) await rm(join(rig.folder, draft));
  return `${name}, halfway through a backup`;
}

/** It must hold all that devices were told before it began. */
async function checkNextBackup({ rig, load }: Stage, path: string) {
  const told = load.told();
  const { code, stderr } = await rig.spawn('backup', path).exited;
  if (code !== 0) throw new Error(`The next backup failed: ${stderr}`);

  const events: (StoredEvent & { streamId: string })[] = [];
  const archive = await ArchiveReader.open(path, new AbortController().signal);
  try {
    for await (const entry of archive.entries(() => undefined)) {
      if (entry.kind === 'event') events.push(entry);
    }
  } finally {
    await archive.close();
  }
  const findings = told.flatMap((user) =>
    compare(
      user,
      events.filter(({ streamId }) => streamId === user.userId),
    ),
  );
  // It also holds ops that were sent after it began.
  failOn(findings.filter(({ kind }) => kind !== 'unasked'));
}

async function drafts(folder: string) {
  return (await readdir(folder)).filter((name) => name.startsWith(`${ARCHIVE}.unfinished-`));
}
