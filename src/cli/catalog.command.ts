import { Command } from 'commander';
import type { RunOptions } from '../catalog/run-import.js';
import { interruption } from './interruption.js';
import { loadSettings } from './load-settings.js';

export function catalogCommand(): Command {
  const importCommand = new Command('import')
    .description('add and update moves and demo flows, from JSON or a spreadsheet saved as CSV')
    .argument('<source>', 'a file, or an http or https address')
    .option('--dry-run', 'check the file and show the changes, but write nothing')
    .option('--json', 'print the report as JSON')
    .option('--prune', 'also delete what the file does not list')
    .option('--in-parts', 'allow several writes, for changes too large for one atomic write')
    .option('--encoding <name>', 'of a file that is not Unicode (default: windows-1252)')
    .action(importSource);
  return new Command('catalog')
    .description('manage the default moves and demo flows')
    .addCommand(importCommand);
}

async function importSource(source: string, options: RunOptions & { json?: true }): Promise<void> {
  const settings = await loadSettings();
  const signal = interruption('The import was stopped. It is safe to run it again.');
  const { runImport } = await import('../catalog/run-import.js');
  const { reportText } = await import('../catalog/report-text.js');
  const report = await runImport(settings, source, options, signal);
  if (options.json) process.stdout.write(`${JSON.stringify(report)}\n`);
  else (report.ok ? process.stdout : process.stderr).write(reportText(report));
  if (!report.ok) process.exitCode = 1;
}
