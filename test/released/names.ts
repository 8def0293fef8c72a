import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import parse from 'format-message-parse';
import { OP_ERRORS, PROBLEMS } from '../../domain/error-codes.js';
import { DEFAULT_PRODUCT_VALUES } from '../../domain/product-values.js';
import { REGISTRY } from '../../domain/registry.js';
import { SERVER_EVENT_TYPES } from '../../domain/server-events.js';
import { opTypesOf } from '../../domain/sync/action.js';
import { PROJECTIONS } from '../../projections/projections.js';
import { EXIT } from '../../src/cli/exit-codes.js';
import { readSettings } from '../../src/settings/read-settings.js';
import { AREA_FILES, englishOf } from '../support/pseudo-locale.js';
import { PROJECT_ROOT } from '../support/server-process.js';

export type Names = Record<string, string[]>;

export const eventTypes = () => [...opTypesOf(REGISTRY), ...SERVER_EVENT_TYPES];

/** The words that others have written into their apps, scripts and deployments. */
export function names(): Names {
  const lists = {
    setting: settings(),
    'product value': Object.keys(DEFAULT_PRODUCT_VALUES),
    'op error': Object.keys(OP_ERRORS),
    problem: Object.entries(PROBLEMS).map(([code, [status]]) => `${code} as ${status}`),
    'client error': clientErrors(),
    'exit code': Object.values(EXIT).map(String),
    message: AREA_FILES.flatMap(englishOf).flatMap(({ key, source }) => [
      key,
      ...parametersOf(parse(source)).map((name) => `${key} {${name}}`),
    ]),
    'event type': eventTypes(),
    'entity type': [...REGISTRY.values()].map(({ name, group }) => `${name} in ${group}`),
    projection: PROJECTIONS.map(({ name }) => name),
  };
  return Object.fromEntries(
    Object.entries(lists).map(([kind, list]) => [kind, [...new Set(list)].sort()]),
  );
}

export function lostNames(released: Names, current: Names): string[] {
  return Object.entries(released).flatMap(([kind, list]) =>
    list.filter((name) => !current[kind]?.includes(name)).map((name) => `${kind} ${name} is gone`),
  );
}

/** Those that every start reads, and those that only a command or another setting leads to. */
function settings(): string[] {
  const read: string[] = [];
  readSettings(new Proxy({}, { get: (_, name) => void read.push(String(name)) }));
  const readers = /(-settings|locate-server)\.ts$/;
  const code = ['src', 'infra'].map((folder) => textOf(folder, readers)).join();
  return [...read, ...code.match(/(?<=env\.)[A-Z]\w+|(?<=(env, |\()')[A-Z0-9]+_[A-Z_]+(?=')/g)!];
}

/** The client has no list of its own codes, so these are the ones that it and the manual both name. */
function clientErrors(): string[] {
  const code = textOf('client/src', /(?<!\.spec)\.ts$/);
  return textOf('docs', /\.md$/)
    .match(/(?<=`)[A-Z][A-Z_]+(?=`)/g)!
    .filter((word) => !(word in OP_ERRORS || word in PROBLEMS))
    .filter((word) => new RegExp(`(fail\\(|Error\\(|code: )\\s*'${word}'`).test(code));
}

function textOf(folder: string, files: RegExp): string {
  return readdirSync(join(PROJECT_ROOT, folder), { recursive: true, encoding: 'utf8' })
    .filter((file) => files.test(file))
    .map((file) => readFileSync(join(PROJECT_ROOT, folder, file), 'utf8'))
    .join('\n');
}

function parametersOf(ast: parse.AST): string[] {
  return ast.flatMap((part) => {
    if (typeof part === 'string' || part[0] === '#') return [];
    const cases = part.find((it) => typeof it === 'object') ?? {};
    return [part[0], ...Object.values(cases).flatMap(parametersOf)];
  });
}
