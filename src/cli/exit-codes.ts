import { StartupError } from '../../infra/startup-error.js';

export const EXIT = { failed: 1, usage: 2, unreachable: 3, denied: 4 } as const;

/** Ends a command with one line and an exit code. */
export class CommandError extends StartupError {
  constructor(
    message: string,
    readonly exitCode: number = EXIT.failed,
  ) {
    super(message);
  }
}
