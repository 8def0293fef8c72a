import { auditProjections, failOn } from './audit.js';
import { comeBack, kill, type Stage } from './stage.js';
import { removeTrap, setTrap, trapped } from './traps.js';

export async function killDuringRebuild(stage: Stage) {
  const { rig, chance } = stage;
  const { name } = chance.pick<{ name: string }>(
    (await rig.api.admin('GET', '/projections')).items,
  );
  // The rebuild would hide what the earlier kills did to the old tables.
  failOn(await auditProjections(rig.api, name));

  const [{ events }] = await rig.sql<{ events: number }>(
    'SELECT count(*)::int AS events FROM handz.events',
  );
  const applied = Math.floor(chance.fraction() * events);
  const [moment, when] = chance.pick([
    ['a batch', `NEW.slot = 'rebuild' AND NEW.applied > ${applied}`],
    ['the switch', `OLD.slot = 'rebuild' AND NEW.slot = 'live'`],
  ]);
  await setTrap(rig, { change: 'UPDATE ON handz_read.checkpoints', when });
  const { generation } = await rig.api.admin('POST', `/projections/${name}/rebuild`);
  await trapped(rig, `the rebuild reaches ${moment}`);
  const victim = await kill(stage, chance.pick(['server', 'postgres', 'both'] as const));

  await comeBack(stage);
  await rig.until(async () => {
    const now = await rig.api.admin('GET', `/projections/${name}`);
    return now.status === 'live' && now.generation === generation;
  }, 'the rebuild ends');
  await removeTrap(rig);
  return `${victim}, in ${moment} of a rebuild of ${name}`;
}
