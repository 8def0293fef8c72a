import type { Chance } from '../../simulation/chance.js';
import type { Load } from './load.js';
import { VICTIMS, type Rig, type Victim } from './rig.js';

/** What each fault works with. */
export interface Stage {
  rig: Rig;
  load: Load;
  chance: Chance;
}

/** Gives the victim's name. */
export async function kill({ rig, chance }: Stage, victim: Victim) {
  // One draw, however many processes there are, so that a seed keeps its later choices.
  const place = chance.fraction();
  await rig.kill(victim, (pids) => pids[Math.floor(place * pids.length)]);
  return VICTIMS[victim];
}

/** Starts the server if it is dead, and waits until it has stored a new push of every device. */
export async function comeBack({ rig, load }: Stage) {
  // The first answer may have been on its way before the kill.
  const stored = load.since('acknowledged', 2);
  await rig.start();
  await rig.until(stored, 'every device has its pushes acknowledged');
}

/** A command that cannot go on must say why in one line. */
export function expectRefusal({ code, stderr }: { code: number | null; stderr: string }) {
  if (code === 1 && /^handz: .*\n$/.test(stderr)) return;
  throw new Error(`A command ended with ${code}, and not with one line that says why: ${stderr}`);
}
