import { resolve } from 'node:path';
import { Command } from 'commander';
import type { Counts } from '../../infra/archive/archive-format.js';
import { systemClock } from '../../infra/clock.js';
import { StartupError } from '../../infra/startup-error.js';
import { interruption } from './interruption.js';
import { loadSettings } from './load-settings.js';

export function backupCommand(): Command {
  return new Command('backup')
    .description('write the log, the accounts and the videos to an archive, even while serving')
    .argument('<file>', 'the archive to write or replace, such as handz.jsonl.gz')
    .action((file: string) => backUp(checkName(file)));
}

export function restoreCommand(): Command {
  return new Command('restore')
    .description('load an archive into an empty deployment of any kind')
    .argument('<file>', 'an archive that `handz backup` wrote')
    .option(
      '--ledger <file>',
      'keep these accounts deleted: from `handz ledger`, or a newer archive',
    )
    .action((file: string, { ledger }: { ledger?: string }) => restore(checkName(file), ledger));
}

export function ledgerCommand(): Command {
  return new Command('ledger')
    .description('write the ids of deleted accounts to a file, for `handz restore --ledger`')
    .argument('<file>', 'the file to write or replace')
    .action(async (file: string) => {
      const { runLedger } = await import('../backup/archive-jobs.js');
      const count = await runLedger(await loadSettings(), checkName(file));
      process.stdout.write(`Wrote ${amount(count, 'deleted account')} to ${resolve(file)}.\n`);
    });
}

async function backUp(file: string): Promise<void> {
  const settings = await loadSettings();
  const signal = interruption('The backup was stopped, and wrote no archive.');
  const { runBackup } = await import('../backup/archive-jobs.js');
  const { withProgressBar } = await import('./progress-bar.js');
  const counts = await withProgressBar((progress) =>
    runBackup(settings, file, { clock: systemClock, progress, signal }),
  );
  process.stdout.write(`Backed up ${summary(counts)} to ${resolve(file)}.\n`);
}

async function restore(file: string, ledger: string | undefined): Promise<void> {
  const settings = await loadSettings();
  const signal = interruption('The restore was stopped. Run it again with the same file.');
  const { runRestore } = await import('../backup/archive-jobs.js');
  const { withProgressBar } = await import('./progress-bar.js');
  const { header, counts, deleted } = await withProgressBar((progress) =>
    runRestore(settings, file, { progress, signal, ledger }),
  );
  process.stdout.write(
    `Restored ${summary(counts)}, as of ${header.createdAt}.\n` +
      (ledger === undefined ? '' : `The ledger keeps ${amount(deleted, 'account')} deleted.\n`) +
      'Start the server: it rebuilds its read models by itself.\n',
  );
}

function checkName(file: string): string {
  if (file !== '' && file !== '-') return file;
  throw new StartupError('Give the name of a file: an archive cannot go through a pipe.');
}

function amount(count: number, noun: string): string {
  return `${count.toLocaleString('en-US')} ${noun}${count === 1 ? '' : 's'}`;
}

function summary({ event, row }: Counts): string {
  return `${amount(event, 'event')} and ${amount(row, 'row')}`;
}
