import { Command, InvalidArgumentError, Option } from 'commander';
import { AdminApi } from './admin-api.js';
import { locateServer, type ServerFlags } from './locate-server.js';

export interface Session<Flags> {
  readonly api: AdminApi;
  readonly flags: Flags & { readonly json?: true };
  /** Prints `value` under --json, and otherwise the text. */
  readonly print: (value: unknown, text: () => string) => void;
}

/** A command that works against a running server. It has --url, --key and --json. */
export function serverCommand<Flags = object, Args extends unknown[] = string[]>(
  name: string,
  description: string,
  run: (session: Session<Flags>, ...args: Args) => Promise<void>,
): Command {
  const command = new Command(name)
    .description(description)
    .option('--url <url>', "the server (default: HANDZ_URL, or the data folder's own)")
    .option('--key <key>', 'an API key (default: HANDZ_API_KEY, or the admin token)')
    .option('--json', 'print JSON');
  return command.action(async () => {
    const flags = command.opts<Session<Flags>['flags'] & ServerFlags>();
    const api = new AdminApi(await locateServer(flags, process.env));
    const print = (value: unknown, text: () => string): void =>
      void process.stdout.write(`${flags.json ? JSON.stringify(value) : text()}\n`);
    await run({ api, flags, print }, ...(command.processedArgs as Args));
  });
}

export function wholeNumber(least: number): (text: string) => number {
  return (text) => {
    if (/^\d{1,15}$/.test(text) && Number(text) >= least) return Number(text);
    throw new InvalidArgumentError(`It must be a whole number, ${least} or more.`);
  };
}

export function limitOption(): Option {
  return new Option('--limit <count>', 'show at most this many')
    .argParser(wholeNumber(1))
    .default(50);
}
