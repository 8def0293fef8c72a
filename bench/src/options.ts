import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Command, InvalidArgumentError } from 'commander';

export interface Options {
  readonly rows: readonly string[];
  readonly rounds: number;
  readonly scale: number;
  readonly users: number;
  readonly profile: boolean;
  readonly out: string;
}

const between =
  (least: number, most: number) =>
  (text: string): number => {
    const value = Number(text);
    const whole = Number.isInteger(least);
    if (value >= least && value <= most && (!whole || Number.isInteger(value))) return value;
    const kind = whole ? 'whole number' : 'number';
    throw new InvalidArgumentError(`It must be a ${kind} from ${least} to ${most}.`);
  };

export function readOptions(names: readonly string[]): Options {
  const rows = (text: string): string[] => {
    const chosen = text.split(',').map((name) => name.trim());
    if (chosen.every((name) => names.includes(name))) return chosen;
    throw new InvalidArgumentError(`The rows are ${names.join(', ')}.`);
  };
  const folder = (path: string): string => resolve(process.env.INIT_CWD ?? '.', path);
  const results = fileURLToPath(new URL('../results', import.meta.url));
  return new Command('npm run bench --')
    .option('--rows <names>', 'the rows to run, with commas', rows, names)
    .option('--rounds <count>', 'measured rounds for each side', between(1, 99), 3)
    .option('--scale <factor>', 'multiplies every amount of work', between(0.001, 10), 1)
    .option('--users <count>', 'users who work at once', between(1, 32), 32)
    .option('--profile', "write a CPU profile of each of our server's rounds", false)
    .option('--out <folder>', 'where results go', folder, results)
    .allowExcessArguments(false)
    .parse()
    .opts<Options>();
}
