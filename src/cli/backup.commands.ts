import { resolve } from 'node:path';
import { Command } from 'commander';
import type { Counts } from '../../infra/archive/archive-format.js';
import { systemClock } from '../../infra/clock.js';
import { StartupError } from '../../infra/startup-error.js';
import { readSettings } from '../settings/read-settings.js';
import { interruption } from './interruption.js';

export function backupCommand(): Command {
  return new Command('backup')
    .description('write the log and the accounts to an archive, even while serving')
    .argument('<file>', 'the archive to write or replace, such as handz.jsonl.gz')
    .action((file: string) => backUp(checkName(file)));
}

export function restoreCommand(): Command {
  return new Command('restore')
    .description('load an archive into an empty deployment of any kind')
    .argument('<file>', 'an archive that `handz backup` wrote')
    .action((file: string) => restore(checkName(file)));
}

async function backUp(file: string): Promise<void> {
  const settings = readSettings(process.env);
  const signal = interruption('The backup was stopped, and wrote no archive.');
  const { runBackup } = await import('../backup/archive-jobs.js');
  const { withProgressBar } = await import('./progress-bar.js');
  const counts = await withProgressBar((progress) =>
    runBackup(settings, file, { clock: systemClock, progress, signal }),
  );
  process.stdout.write(`Backed up ${summary(counts)} to ${resolve(file)}.\n`);
}

async function restore(file: string): Promise<void> {
  const settings = readSettings(process.env);
  const signal = interruption('The restore was stopped. Run it again with the same file.');
  const { runRestore } = await import('../backup/archive-jobs.js');
  const { withProgressBar } = await import('./progress-bar.js');
  const { header, counts } = await withProgressBar((progress) =>
    runRestore(settings, file, { progress, signal }),
  );
  process.stdout.write(
    `Restored ${summary(counts)}, as of ${header.createdAt}.\n` +
      'Start the server: it rebuilds its read models by itself.\n',
  );
}

function checkName(file: string): string {
  if (file !== '' && file !== '-') return file;
  throw new StartupError('Give the name of a file: an archive cannot go through a pipe.');
}

function summary({ event, row }: Counts): string {
  const amount = (count: number, noun: string): string =>
    `${count.toLocaleString('en-US')} ${noun}${count === 1 ? '' : 's'}`;
  return `${amount(event, 'event')} and ${amount(row, 'row')}`;
}
