import { Command, CommanderError } from 'commander';
import { StartupError } from '../../infra/startup-error.js';
import { VERSION } from '../version.js';
import { COMMANDS } from './commands.js';
import { CommandError, EXIT } from './exit-codes.js';
import { RefusedError } from './remote/admin-api.js';
import { printable } from './table.js';

const EXIT_CODES = `
Exit codes: 0 done, 1 failed, 2 wrong usage, 3 no server reached, 4 key refused.`;

/** Runs a command line, and sets the exit code. */
export async function runHandz(args: readonly string[]): Promise<void> {
  const program = new Command('handz')
    .description('The Handz Sync server. Settings come from the environment: see docs/settings.md.')
    .version(VERSION)
    .enablePositionalOptions()
    .addHelpText('after', EXIT_CODES);
  for (const command of COMMANDS) program.addCommand(command());
  throwOnExit(program);
  try {
    await program.parseAsync(args, { from: 'user' });
  } catch (error) {
    process.exitCode = report(error);
  }
}

function throwOnExit(command: Command): void {
  command.exitOverride().commands.forEach(throwOnExit);
}

function report(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : EXIT.usage;
  if (!(error instanceof StartupError)) throw error;
  const line =
    error instanceof RefusedError ? `${printable(error.message)} (${error.code})` : error.message;
  process.stderr.write(`handz: ${line}\n`);
  return error instanceof CommandError ? error.exitCode : EXIT.failed;
}
