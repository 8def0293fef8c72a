import { setTimeout as pause } from 'node:timers/promises';
import type { Victim } from './rig.js';
import { comeBack, expectRefusal, kill, type Stage } from './stage.js';

const LONGEST_DELAY_MS = 1_000;

export const killAtRandom = (victim: Victim) => async (stage: Stage) => {
  await pause(stage.chance.between(0, LONGEST_DELAY_MS));
  const name = await kill(stage, victim);
  await comeBack(stage);
  return `${name}, under load`;
};

/** The start that is cut short is itself a recovery from a crash. */
export async function killDuringStart(stage: Stage) {
  const { rig, chance } = stage;
  const delay = chance.fraction() * rig.startMs;
  const victim = chance.pick(['server', 'postgres', 'both'] as const);
  await kill(stage, 'both');
  const started = rig.tryToStart();
  started.catch(rig.fail);
  await pause(delay);
  const name = await kill(stage, victim);
  const ended = await started;
  if (ended && victim === 'postgres') expectRefusal(ended);
  await comeBack(stage);
  return `${name}, while starting after a crash`;
}
