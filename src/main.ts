#!/usr/bin/env node
import 'reflect-metadata';
import { Command } from 'commander';
import { StartupError } from '../infra/startup-error.js';
import { backupCommand, ledgerCommand, restoreCommand } from './cli/backup.commands.js';
import { catalogCommand } from './cli/catalog.command.js';
import { serveCommand } from './cli/serve.command.js';
import { VERSION } from './version.js';

// A reader may stop early, as `head` does. Other failures stay fatal, unless a command handles them.
for (const stream of [process.stdout, process.stderr]) {
  stream.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE' && stream.listenerCount('error') === 1) throw error;
  });
}

const program = new Command('handz')
  .description('The Handz Sync server. Settings come from the environment: see docs/settings.md.')
  .version(VERSION)
  .addCommand(serveCommand())
  .addCommand(backupCommand())
  .addCommand(restoreCommand())
  .addCommand(ledgerCommand())
  .addCommand(catalogCommand());

try {
  await program.parseAsync();
} catch (error) {
  if (!(error instanceof StartupError)) throw error;
  process.stderr.write(`handz: ${error.message}\n`);
  process.exitCode = 1;
}
