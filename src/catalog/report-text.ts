import { errorLine } from '../../domain/catalog/import/catalog-file.js';
import type { Subject } from '../../domain/catalog/import/plan-import.js';
import type { ImportReport } from './import-catalog.js';

const SIGNS = { created: '+', updated: '~', deleted: '-' } as const;

/** The report for a person at a terminal. */
export function reportText(report: ImportReport): string {
  const lines = [
    ...report.changes.map((change) => `${SIGNS[change.action]} ${describe(change)}`),
    ...report.kept.map((move) => `Kept ${describe(move)}: a demo flow uses it.`),
    ...report.notes,
    ...report.errors.map(errorLine),
    summary(report),
  ];
  // A file's text must not be able to steer the terminal.
  return lines.map((line) => `${line.replace(/\p{Cc}/gu, ' ')}\n`).join('');
}

function describe({ entityType, name }: Subject): string {
  return `${entityType} "${name}"`;
}

function summary(report: ImportReport): string {
  const { created, updated, deleted, unchanged, errors, changes, dryRun } = report;
  const counts = `${created} created, ${updated} updated, ${deleted} deleted, ${unchanged} unchanged`;
  if (errors.length === 0) return dryRun ? `Dry run, nothing written: ${counts}.` : `${counts}.`;
  const found = errors.length === 1 ? '1 error' : `${errors.length} errors`;
  return `${found}. ${changes.length === 0 ? 'Nothing was imported' : `Stopped after ${counts}`}.`;
}
