import { spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import { createContext, runInContext } from 'node:vm';
import { transformSync } from '@swc/core';

export interface Engine {
  evaluate(source: string): void;
  stop(): void;
}

export type StartEngine = (print: (line: string) => void, fail: (error: Error) => void) => Engine;

/** In V8, and missing from Hermes in some or all of the React Native versions in use. */
const NOT_IN_HERMES = `
  WebAssembly SharedArrayBuffer Atomics FinalizationRegistry Iterator
  Intl.Segmenter Intl.PluralRules Intl.RelativeTimeFormat Intl.ListFormat Intl.Locale
  Object.groupBy Map.groupBy Array.fromAsync Promise.withResolvers Promise.try
  Array.prototype.toSorted Array.prototype.toReversed Array.prototype.toSpliced Array.prototype.with
  String.prototype.isWellFormed String.prototype.toWellFormed
  Set.prototype.union Set.prototype.intersection Set.prototype.difference`;

/** V8 with the language alone: no `crypto`, `URL`, `TextDecoder` or `structuredClone`. */
export const bareContext: StartEngine = (print) => {
  const context = createContext({ print }, { codeGeneration: { strings: false } });
  for (const name of NOT_IN_HERMES.trim().split(/\s+/)) {
    runInContext(`delete globalThis.${name}`, context);
  }
  return { evaluate: (source) => runInContext(source, context), stop: () => undefined };
};

/** The Hermes VM reads no input but its prompt, so each script is typed there as one line. */
export function hermesVm(executable: string): StartEngine {
  return (print, fail) => {
    const child = spawn(executable, ['-w', '-prompt=', '-prompt2=']).on('error', fail);
    child.on('exit', () => fail(new Error('Hermes ended.')));
    createInterface(child.stderr).on('line', (line) => fail(new Error(line)));
    createInterface(child.stdout).on('line', (line) =>
      line.startsWith('Uncaught') ? fail(new Error(line)) : print(line),
    );
    return {
      evaluate(source) {
        // As Metro does, since this Hermes has no classes and no block scope.
        const { code } = transformSync(source, { swcrc: false, jsc: { target: 'es5' } });
        child.stdin.write(`void (0, eval)(${JSON.stringify(code)})\n`);
      },
      stop: () => void child.kill(),
    };
  };
}
