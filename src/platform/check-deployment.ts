import { unlessDeleted, type EventLog } from '../../infra/event-log/event-log.js';
import { holdsEvent } from '../../infra/event-log/read-stream.js';
import type { Database } from '../../infra/postgres/database.js';
import { readFact, settleFact } from '../../infra/postgres/deployment-facts.js';
import { isMissingTable } from '../../infra/postgres/postgres-errors.js';
import { StartupError } from '../../infra/startup-error.js';
import { readCheckpoints, type EventPointer } from '../../projections/runtime/checkpoints.js';
import { SCHEMAS } from '../../projections/runtime/projection.js';
import { readReactorCheckpoints } from '../../projections/runtime/reactor-checkpoints.js';

export interface Stores {
  readonly database: Database;
  readonly log: EventLog;
  readonly logIdentity: string;
}

/** Refuses a database and a log that do not belong together. */
export async function checkLogIdentity({ database, logIdentity }: Stores): Promise<void> {
  const builtOn = await settleFact(database, 'log', logIdentity);
  if (builtOn === logIdentity) return;
  throw new StartupError(
    `This database was built on the log ${builtOn}, but the settings point at ${logIdentity}. ` +
      'Put EVENTSTORE_URL and EVENTSTORE_NAMESPACE back as they were, ' +
      'or move to the other log with `handz backup` and `handz restore`. ' +
      'If the first log is gone, restore a backup into an empty database.',
  );
}

export async function checkNoRestore({ database }: Pick<Stores, 'database'>): Promise<void> {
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
  const lostProjections = await namesAhead(log, projections);
  const lostReactors = await namesAhead(log, await readReactorCheckpoints(database));
  const ahead = [
    ...lostProjections.map((name) => `the ${name} projection`),
    ...lostReactors.map((name) => `the ${name} reactor`),
  ];
  if (ahead.length === 0) return;

  const remedies = lostReactors.map(
    (name) => `DELETE FROM handz.reactor_checkpoints WHERE name = '${name}';`,
  );
  if (lostProjections.length > 0) {
    remedies.unshift(`DROP SCHEMA IF EXISTS ${SCHEMAS.live}, ${SCHEMAS.rebuild} CASCADE;`);
  }
  throw new StartupError(
    `The checkpoint of ${new Intl.ListFormat('en').format(ahead)} is ahead of the log, ` +
      'so the log has lost events. Bring back the newer log. Or, to accept the loss and start ' +
      `over from this log, stop every node and run: ${remedies.join(' ')}`,
  );
}

async function namesAhead(
  log: EventLog,
  checkpoints: readonly { name: string; lastEvent: EventPointer | null }[],
): Promise<string[]> {
  const names = new Set<string>();
  for (const { name, lastEvent } of checkpoints) {
    if (lastEvent !== null && (await isLost(log, lastEvent))) names.add(name);
  }
  return [...names];
}

async function isLost(log: EventLog, last: EventPointer): Promise<boolean> {
  if (await holdsEvent(log, last.streamId, last)) return false;
  // An erased stream has lost its early events, and starts after the one looked for.
  const [first] = await log.read(last.streamId, 0, { maxCount: 1, maxBytes: 1 });
  if (first !== undefined) return first.oplogId <= last.oplogId;
  // A deleted stream is one user's loss, and no sign that the log has gone back.
  return (await unlessDeleted(log.head(last.streamId))) !== undefined;
}
