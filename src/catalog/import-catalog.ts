import {
  errorLine,
  type CatalogFile,
  type ImportError,
} from '../../domain/catalog/import/catalog-file.js';
import {
  decideImport,
  type DecidedImport,
  type ImportChange,
  type ImportOptions,
} from '../../domain/catalog/import/decide-import.js';
import type { Subject } from '../../domain/catalog/import/plan-import.js';
import type { PushContext } from '../../domain/sync/decide-push.js';
import { fingerprint } from '../../infra/fingerprint.js';

export interface ImportWriter {
  write(decide: (context: PushContext) => DecidedImport): Promise<DecidedImport>;
}

/** What `--json` prints. On a dry run, it tells what the import would do. */
export interface ImportReport {
  readonly ok: boolean;
  readonly dryRun: boolean;
  readonly created: number;
  readonly updated: number;
  readonly deleted: number;
  readonly unchanged: number;
  readonly changes: readonly ImportChange[];
  readonly kept: readonly Subject[];
  readonly notes: readonly string[];
  readonly errors: readonly ImportError[];
}

export function importReport(
  { dryRun = false }: ImportOptions,
  found: Partial<Pick<ImportReport, 'unchanged' | 'changes' | 'kept' | 'notes' | 'errors'>>,
): ImportReport {
  const { unchanged = 0, changes = [], kept = [], notes = [], errors = [] } = found;
  const count = (action: ImportChange['action']): number =>
    changes.filter((change) => change.action === action).length;
  const counts = {
    created: count('created'),
    updated: count('updated'),
    deleted: count('deleted'),
  };
  return { ok: errors.length === 0, dryRun, ...counts, unchanged, changes, kept, notes, errors };
}

/** Each part is decided afresh at the head, so an import that was cut short can be run again. */
export async function importCatalog(
  writer: ImportWriter,
  file: CatalogFile,
  options: ImportOptions,
  signal?: AbortSignal,
): Promise<ImportReport> {
  const changes: ImportChange[] = [];
  let unchanged: number | undefined;
  const notes = [...file.notes, ...(options.prune ? [] : file.doubts.map(errorLine))];
  for (;;) {
    signal?.throwIfAborted();
    const part = await writer.write((context) => decideImport(context, file, options, fingerprint));
    const done = options.dryRun ? part.changes : part.changes.slice(0, part.events.length);
    changes.push(...done);
    unchanged ??= part.unchanged;
    if (done.length < part.changes.length) continue;
    return importReport(options, { ...part, changes, unchanged, notes });
  }
}
