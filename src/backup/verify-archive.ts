import { SCHEMA_VERSION } from '../../domain/log/upcasting.js';
import type { Entry } from '../../infra/archive/archive-format.js';
import type { ArchiveReader, OnProgress } from '../../infra/archive/archive-reader.js';
import { MIGRATION_NAMES } from '../../infra/postgres/migrate.js';
import { StartupError } from '../../infra/startup-error.js';
import { CARRIED_FACTS, CARRIED_TABLES } from './carried-data.js';

/** Reads the whole archive, and refuses one that is damaged or that this release cannot load. */
export async function verifyArchive(archive: ArchiveReader, onProgress: OnProgress): Promise<void> {
  const { migrations, release } = archive.header;
  const migration = migrations.find((name, index) => name !== MIGRATION_NAMES[index]);
  let unknown = migration && `migration ${migration}`;
  if (unknown === undefined) {
    // To the end, since damage can look like something newer until the checksum is known.
    for await (const entry of archive.entries(onProgress)) unknown ??= unknownIn(entry);
  }
  if (unknown === undefined) return;
  throw new StartupError(
    `${archive.path} is from a newer release (${release}, with ${unknown}). Restore it with that release or a later one.`,
  );
}

function unknownIn(entry: Entry): string | undefined {
  switch (entry.kind) {
    case 'event':
      return entry.schemaVersion > SCHEMA_VERSION
        ? `event schema version ${entry.schemaVersion}`
        : undefined;
    case 'fact':
      return CARRIED_FACTS.some((key) => key === entry.key) ? undefined : `fact ${entry.key}`;
    case 'row':
      return CARRIED_TABLES.includes(entry.table) ? undefined : `table ${entry.table}`;
    case 'checkpoint':
    case 'file':
      return undefined;
  }
}
