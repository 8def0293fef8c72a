import { resolve } from 'node:path';
import { Command } from 'commander';
import type { Counts } from '../../infra/archive/archive-format.js';
import { systemClock } from '../../infra/clock.js';
import { CommandError, EXIT } from './exit-codes.js';
import { interruption } from './interruption.js';
import { limitHeapGrowth } from './limit-heap-growth.js';
import { loadSettings } from './load-settings.js';

interface Flags {
  readonly json?: true;
  readonly ledger?: string;
}

const JSON_FLAG = ['--json', 'print JSON'] as const;

export function backupCommand(): Command {
  return new Command('backup')
    .description('write the log, the accounts and the videos to an archive, even while serving')
    .argument('<file>', 'the archive to write or replace, such as handz.jsonl.gz')
    .option(...JSON_FLAG)
    .action((file: string, flags: Flags) => backUp(checkName(file), flags));
}

export function restoreCommand(): Command {
  return new Command('restore')
    .description('load an archive into an empty deployment of any kind')
    .argument('<file>', 'an archive that `handz backup` wrote')
    .option(
      '--ledger <file>',
      'keep these accounts deleted: from `handz ledger`, or a newer archive',
    )
    .option(...JSON_FLAG)
    .action((file: string, flags: Flags) => restore(checkName(file), flags));
}

export function ledgerCommand(): Command {
  return new Command('ledger')
    .description('write the ids of deleted accounts to a file, for `handz restore --ledger`')
    .argument('<file>', 'the file to write or replace')
    .option(...JSON_FLAG)
    .action(async (file: string, flags: Flags) => {
      const { runLedger } = await import('../backup/archive-jobs.js');
      const count = await runLedger(await loadSettings(), checkName(file));
      print(
        flags,
        { file: resolve(file), deletedAccounts: count },
        `Wrote ${amount(count, 'deleted account')} to ${resolve(file)}.`,
      );
    });
}

async function backUp(file: string, flags: Flags): Promise<void> {
  const settings = await loadSettings();
  const signal = interruption('The backup was stopped, and wrote no archive.');
  const { runBackup } = await import('../backup/archive-jobs.js');
  const { withProgressBar } = await import('./progress-bar.js');
  limitHeapGrowth();
  const counts = await withProgressBar((progress) =>
    runBackup(settings, file, { clock: systemClock, progress, signal }),
  );
  print(flags, report(file, counts), `Backed up ${summary(counts)} to ${resolve(file)}.`);
}

async function restore(file: string, flags: Flags): Promise<void> {
  const { ledger } = flags;
  const settings = await loadSettings();
  const signal = interruption('The restore was stopped. Run it again with the same file.');
  const { runRestore } = await import('../backup/archive-jobs.js');
  const { withProgressBar } = await import('./progress-bar.js');
  limitHeapGrowth();
  const { header, counts, deleted } = await withProgressBar((progress) =>
    runRestore(settings, file, { progress, signal, ledger }),
  );
  print(
    flags,
    {
      ...report(file, counts),
      createdAt: header.createdAt,
      deletedAccounts: ledger === undefined ? null : deleted,
    },
    `Restored ${summary(counts)}, as of ${header.createdAt}.\n` +
      (ledger === undefined ? '' : `The ledger keeps ${amount(deleted, 'account')} deleted.\n`) +
      'Start the server: it rebuilds its read models by itself.',
  );
}

function checkName(file: string): string {
  if (file !== '' && file !== '-') return file;
  throw new CommandError(
    'Give the name of a file: an archive cannot go through a pipe.',
    EXIT.usage,
  );
}

function print({ json }: Flags, value: object, text: string): void {
  process.stdout.write(`${json ? JSON.stringify(value) : text}\n`);
}

function report(file: string, { event, row }: Counts): object {
  return { file: resolve(file), events: event, rows: row };
}

function amount(count: number, noun: string): string {
  return `${count.toLocaleString('en-US')} ${noun}${count === 1 ? '' : 's'}`;
}

function summary({ event, row }: Counts): string {
  return `${amount(event, 'event')} and ${amount(row, 'row')}`;
}
