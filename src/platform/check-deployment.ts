import { holdsEvent } from '../../infra/event-log/read-stream.js';
import { readFact, settleFact } from '../../infra/postgres/deployment-facts.js';
import { isMissingTable } from '../../infra/postgres/postgres-errors.js';
import { StartupError } from '../../infra/startup-error.js';
import { readCheckpoints, type EventPointer } from '../../projections/runtime/checkpoints.js';
import { readReactorCheckpoints } from '../../projections/runtime/reactor-checkpoints.js';
import type { Stores } from './open-stores.js';

/** Refuses a database and a log that do not belong together. */
export async function checkLogIdentity({ database, logIdentity }: Stores): Promise<void> {
  const builtOn = await settleFact(database, 'log', logIdentity);
  if (builtOn === logIdentity) return;
  throw new StartupError(
    `This database was built on the log ${builtOn}, but the settings point at ${logIdentity}. ` +
      'Put EVENTSTORE_URL and EVENTSTORE_NAMESPACE back as they were, ' +
      'or move to the other log with `handz backup` and `handz restore`.',
  );
}

export async function checkNoRestore({ database }: Stores): Promise<void> {
  if ((await readFact(database, 'restoring')) === undefined) return;
  throw new StartupError(
    'A restore into this database has not finished. Wait for it, or run `handz restore` again with the same file.',
  );
}

/** Refuses checkpoints that have seen events which the log no longer holds. */
export async function checkCheckpoints({ database, log }: Stores): Promise<void> {
  const projections = await readCheckpoints(database).catch((error: unknown) => {
    if (isMissingTable(error)) return [];
    throw error;
  });
  const isLost = async (last: EventPointer | null): Promise<boolean> => {
    if (last === null || (await holdsEvent(log, last.streamId, last))) return false;
    // An erased stream has lost its early events, and starts after the one looked for.
    const [first] = await log.read(last.streamId, 0, { maxCount: 1, maxBytes: 1 });
    return first === undefined || first.oplogId <= last.oplogId;
  };

  for (const { name, lastEvent } of projections) {
    if (!(await isLost(lastEvent))) continue;
    throw new StartupError(
      `The checkpoint of the ${name} projection is ahead of the log, so the log has lost events. ` +
        'Bring back the newer log, or accept the loss and rebuild the read models: ' +
        'DROP SCHEMA handz_read, handz_rebuild CASCADE;',
    );
  }
  for (const { name, lastEvent } of await readReactorCheckpoints(database)) {
    if (!(await isLost(lastEvent))) continue;
    throw new StartupError(
      `The checkpoint of the ${name} reactor is ahead of the log, so the log has lost events. ` +
        'Bring back the newer log, or accept the loss and let the reactor start over: ' +
        `DELETE FROM handz.reactor_checkpoints WHERE name = '${name}';`,
    );
  }
}
