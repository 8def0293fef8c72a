import { Command } from 'commander';

export function catalogCommand(): Command {
  return new Command('catalog');
}
