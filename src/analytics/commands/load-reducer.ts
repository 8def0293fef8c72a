import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Reducer } from '../../../domain/analytics/replay/replay.js';
import { CommandError, EXIT } from '../../cli/exit-codes.js';

type Exports = Partial<Reducer> & { default?: Partial<Reducer> };

/** The analyst's module, with each failure of its own turned into a line that says where it was. */
export async function loadReducer(path: string): Promise<Reducer> {
  const url = pathToFileURL(resolve(path)).href;
  const loaded = (await import(url).catch((error: unknown) => {
    throw new CommandError(`Cannot load ${path}: ${describe(error, url)}`, EXIT.usage);
  })) as Exports;
  const { initial, reduce, result } = loaded.reduce ? loaded : (loaded.default ?? {});
  if (typeof reduce !== 'function') {
    throw new CommandError(`${path} must export a function reduce(state, record).`, EXIT.usage);
  }
  const failure = (where: string, error: unknown): CommandError =>
    new CommandError(`${path} failed in ${where}: ${describe(error, url)}`);
  const now = (where: string, run: () => unknown): unknown => {
    try {
      const value = run();
      if (typeof (value as PromiseLike<unknown> | undefined)?.then !== 'function') return value;
      void Promise.resolve(value).catch(() => undefined);
      throw new Error('it must not be async');
    } catch (error) {
      throw failure(where, error);
    }
  };
  return {
    initial: initial === undefined ? undefined : () => now('initial', initial),
    reduce: (state, record) =>
      now(`reduce, at event ${record.eventId}`, () => reduce(state, record)),
    result:
      result &&
      ((users) =>
        Promise.resolve(users)
          .then((all) => result(all))
          .catch((error: unknown) => Promise.reject(failure('result', error)))),
  };
}

function describe(error: unknown, url: string): string {
  const { message = String(error), stack = '' } = (error ?? {}) as Partial<Error>;
  const line = /^:(\d+)/.exec(stack.split(url)[1] ?? '')?.[1];
  return message.replace(/ imported from .*|\n.*/s, '') + (line ? ` (line ${line})` : '');
}
