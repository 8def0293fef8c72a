import type { Counts, Header } from '../../infra/archive/archive-format.js';
import { ArchiveReader } from '../../infra/archive/archive-reader.js';
import { systemClock, type Clock } from '../../infra/clock.js';
import { LogUnavailableError } from '../../infra/event-log/event-log.js';
import { closeAccounts } from '../../infra/identity/close-account.js';
import { MediaStoreError } from '../../infra/media/media-store.js';
import { isDatabaseUnavailable, sqlState } from '../../infra/postgres/postgres-errors.js';
import { StartupError } from '../../infra/startup-error.js';
import { auditCommand } from '../admin/audit/command-audit.js';
import { Cleanup } from '../platform/cleanup.js';
import type { Settings } from '../settings/settings.js';
import { backUp, checkDeployment, type BackupOptions } from './back-up.js';
import { connectToSource, connectToTarget } from './connect.js';
import { readLedgerFile, writeLedgerFile } from './ledger-file.js';
import { restore } from './restore.js';
import { verifyArchive } from './verify-archive.js';

const NO_PRIVILEGE = '42501';

export function runBackup(
  settings: Settings,
  path: string,
  options: BackupOptions,
): Promise<Counts> {
  return job(settings, async (cleanup) => {
    const source = await connectToSource(settings, cleanup);
    const counts = await backUp(source, path, options);
    const details = { events: counts.event, rows: counts.row };
    await auditCommand(source.database, 'backup', details, options.clock.now());
    return counts;
  });
}

/** Gives the number of deleted accounts. */
export function runLedger(
  settings: Settings,
  path: string,
  clock: Clock = systemClock,
): Promise<number> {
  return job(settings, async (cleanup) => {
    // The ledger is wanted most when the log is lost, so EventStoreDB is not asked.
    const { database } = await connectToSource({ ...settings, eventStore: undefined }, cleanup);
    await checkDeployment(database);
    const deletedAccounts = await writeLedgerFile(database, path);
    await auditCommand(database, 'ledger', { deletedAccounts }, clock.now());
    return deletedAccounts;
  });
}

export interface RestoreOptions extends Omit<BackupOptions, 'clock'> {
  readonly clock?: Clock;
  /** A file that names accounts which were deleted since the archive was written. */
  readonly ledger?: string;
}

/** The archive is checked first, so that a bad one does not even create a data folder. */
export function runRestore(
  settings: Settings,
  path: string,
  { progress, signal, ledger, clock = systemClock }: RestoreOptions,
): Promise<{ header: Header; counts: Counts; deleted: number }> {
  return job(settings, async (cleanup) => {
    const archive = await ArchiveReader.open(path, signal);
    cleanup.add(() => archive.close());
    await verifyArchive(archive, progress('Checking'));
    const deleted = ledger === undefined ? [] : await readLedgerFile(ledger, signal);
    const target = await connectToTarget(settings, cleanup);
    await restore(target, archive, progress, (trx) => closeAccounts(trx, deleted, clock.now()));
    const details = { createdAt: archive.header.createdAt, deletedAccounts: deleted.length };
    await auditCommand(target.database, 'restore', details, clock.now());
    return { header: archive.header, counts: archive.trailer.counts, deleted: deleted.length };
  });
}

async function job<T>(settings: Settings, work: (cleanup: Cleanup) => Promise<T>): Promise<T> {
  const cleanup = new Cleanup();
  try {
    const result = await cleanup.guard(() => work(cleanup));
    await cleanup.run();
    return result;
  } catch (cause) {
    const advice = adviceFor(cause, settings);
    throw advice === undefined ? cause : new StartupError(advice, { cause });
  }
}

function adviceFor(error: unknown, { eventStore }: Settings): string | undefined {
  if (error instanceof MediaStoreError) {
    return `${error.message} Check the S3 settings or the data folder, and run this again.`;
  }
  const logIsDown = error instanceof LogUnavailableError;
  if (logIsDown && error.advice !== undefined) return error.advice;
  if (logIsDown && eventStore !== undefined) {
    return 'Cannot reach the EventStoreDB server in EVENTSTORE_URL. Run this again once it answers.';
  }
  if (logIsDown || isDatabaseUnavailable(error)) {
    const code = sqlState(error) ?? 'no answer';
    return `PostgreSQL could not go on (${code}). Run this again once it is well.`;
  }
  if (sqlState(error) === NO_PRIVILEGE) {
    return 'The role in DATABASE_URL lacks a privilege. Use the role that the server uses, which needs CREATE on its database.';
  }
  return undefined;
}
