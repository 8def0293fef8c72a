import type { Command } from 'commander';
import { eventsCommand, metricsCommand, replayCommand } from './analyst.commands.js';
import { backupCommand, ledgerCommand, restoreCommand } from './backup.commands.js';
import { catalogCommand } from './catalog.command.js';
import { devicesCommand } from './devices.commands.js';
import { errorsCommand } from './errors.commands.js';
import { auditCommand, keysCommand, whoamiCommand } from './keys.commands.js';
import { channelsCommand, noticesCommand } from './notices.commands.js';
import { projectionsCommand } from './projections.commands.js';
import { seedCommand } from './seed.command.js';
import { serveCommand } from './serve.command.js';
import { usersCommand } from './users.commands.js';

/** Every command loads these files, so each imports what is heavy only inside its action. */
export const COMMANDS: readonly (() => Command)[] = [
  serveCommand,
  backupCommand,
  restoreCommand,
  ledgerCommand,
  catalogCommand,
  projectionsCommand,
  usersCommand,
  errorsCommand,
  eventsCommand,
  metricsCommand,
  replayCommand,
  seedCommand,
  keysCommand,
  whoamiCommand,
  auditCommand,
  devicesCommand,
  noticesCommand,
  channelsCommand,
];
