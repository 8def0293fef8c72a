import { cp, readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import type { SmallDisk } from './small-disk.js';
import { comeBack, expectRefusal, kill, type Stage } from './stage.js';

/** Enough for PostgreSQL to begin a few more files of its write-ahead log. */
const SPARE_BYTES = 256 * 2 ** 20;

export async function roomFor(dataDir: string) {
  let bytes = SPARE_BYTES;
  for (const name of await readdir(dataDir, { recursive: true })) {
    bytes += (await stat(join(dataDir, name))).size;
  }
  return bytes;
}

/** Moves the stopped server to the disk, and fills that three times. Only freeing space may be needed. */
export async function* fillDisk(stage: Stage, disk: SmallDisk) {
  const { rig, load } = stage;
  const moved = join(disk.path, 'data');
  await cp(rig.dataDir, moved, { recursive: true });
  rig.dataDir = moved;
  await rig.start();
  load.start();

  const turnedAway = load.since('turnedAway');
  await rig.until(() => disk.fill().then(turnedAway), 'every device is turned away');
  await disk.free();
  await comeBack(stage);
  yield 'tables could not grow';

  await disk.fill();
  await rig.until(() => useUpWriteAheadLog(stage), 'PostgreSQL runs out of write-ahead log');
  await rig.until(load.since('turnedAway'), 'every device is turned away');
  await disk.free();
  await comeBack(stage);
  yield 'PostgreSQL had no room for its write-ahead log, and crashed';

  await kill(stage, 'both');
  await disk.fill();
  const ended = await rig.tryToStart();
  if (ended) expectRefusal(ended);
  await disk.free();
  await comeBack(stage);
  yield 'the server was started on it after a crash';
}

/** Skips to the log's next file. True once there is none, which PostgreSQL answers with a crash. */
async function useUpWriteAheadLog({ rig }: Stage) {
  const skip = "SELECT pg_logical_emit_message(true, 'faults', ''), pg_switch_wal()";
  return rig.sql(skip).then(
    () => false,
    () => true,
  );
}
