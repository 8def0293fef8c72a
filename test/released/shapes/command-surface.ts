import type { Argument, Command, Option } from 'commander';
import { objectOf, type Shape, type Surface } from './shape.js';

/** Each command under its whole name, with the arguments and flags that a script gives it. */
export function commandSurface(commands: readonly Command[]): Surface {
  return { roots: Object.fromEntries(rootsOf(commands, 'handz')), definitions: {} };
}

function rootsOf(commands: readonly Command[], parent: string) {
  return commands.flatMap((command) =>
    [command.name(), ...command.aliases()].flatMap((word) => [
      [`${parent} ${word}`, { shape: inputsOf(command), flows: ['supplied'] }],
      ...rootsOf(command.commands, `${parent} ${word}`),
    ]),
  );
}

function inputsOf({ registeredArguments, options }: Command): Shape {
  return objectOf([
    ...registeredArguments.map((it, index) => [`argument ${index + 1}`, valueOf(it), it.required]),
    ...options.flatMap((option) => {
      const value = option.required || option.optional ? valueOf(option) : { type: 'switch' };
      const flags = [option.long, option.short].filter(Boolean);
      return flags.map((flag) => [flag, value, option.mandatory]);
    }),
  ] as never);
}

function valueOf({ argChoices, variadic }: Argument | Option): Shape {
  const one = argChoices ? { enum: [...argChoices] } : { type: 'string' };
  return variadic ? { anyOf: [one, { type: 'array', items: one }] } : one;
}
