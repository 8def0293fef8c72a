import type { Command } from 'commander';
import { backupCommand, ledgerCommand, restoreCommand } from './backup.commands.js';
import { catalogCommand } from './catalog.command.js';
import { auditCommand, keysCommand, whoamiCommand } from './keys.commands.js';
import { serveCommand } from './serve.command.js';

/** Every command loads these files, so each imports what is heavy only inside its action. */
export const COMMANDS: readonly (() => Command)[] = [
  serveCommand,
  backupCommand,
  restoreCommand,
  ledgerCommand,
  catalogCommand,
  keysCommand,
  whoamiCommand,
  auditCommand,
];
