import type { CatalogFile, ImportError } from '../../domain/catalog/import/catalog-file.js';
import {
  decideImport,
  type ImportChange,
  type ImportOptions,
} from '../../domain/catalog/import/decide-import.js';
import type { Subject } from '../../domain/catalog/import/plan-import.js';
import { fingerprint } from '../../infra/fingerprint.js';
import type { CatalogWriter } from './catalog-writer.js';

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
  writer: CatalogWriter,
  file: CatalogFile,
  options: ImportOptions,
): Promise<ImportReport> {
  const changes: ImportChange[] = [];
  let unchanged: number | undefined;
  for (;;) {
    const part = await writer.write((context) => decideImport(context, file, options, fingerprint));
    const done = options.dryRun ? part.changes : part.changes.slice(0, part.events.length);
    changes.push(...done);
    unchanged ??= part.unchanged;
    if (done.length < part.changes.length) continue;
    return importReport(options, { ...part, changes, unchanged, notes: file.notes });
  }
}
