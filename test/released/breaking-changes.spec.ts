import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command, Option } from 'commander';
import { temporaryFolders } from '../support/client/temporary-folder.js';
import { changedMigrations, digested } from './migrations.js';
import { lostNames } from './names.js';
import { frozenJson } from './releases.js';
import { breakingChanges } from './shapes/breaking-changes.js';
import { commandSurface } from './shapes/command-surface.js';
import { httpSurface } from './shapes/http-surface.js';
import { typescriptSurface } from './shapes/typescript-surface.js';

describe('a change to the OpenAPI document', () => {
  const released = frozenJson('0.1.0', 'openapi.json');
  const text = { type: 'string' };

  function after(change) {
    const document = structuredClone(released);
    const { paths, components } = document;
    const pull = paths['/v1/sync/pull'].get;
    const query = (name) => pull.parameters.find((it) => it.name === name);
    change({ paths, pull, query, ...components.schemas });
    return breakingChanges(httpSurface(released), httpSurface(document)).join('\n');
  }

  it.each([
    ['GET /v1/flows is gone', ({ paths }) => delete paths['/v1/flows']],
    ['.query.cursor is gone', ({ query }) => (query('cursor').name = 'after')],
    ['.query.limit is now required', ({ query }) => (query('limit').required = true)],
    ['.query.limit now has maximum 100', ({ query }) => (query('limit').schema.maximum = 100)],
    ['.query.mode can no longer be "compact"', ({ query }) => query('mode').schema.enum.pop()],
    ['.token can no longer be "none"', ({ paths }) => paths['/v1/entitlements'].get.security.pop()],
    ['.role can no longer be', ({ paths }) => paths['/v1/admin/events'].get['x-roles'].pop()],
    ['gives.200 is gone', ({ pull }) => (pull.responses = { 201: pull.responses[200] })],
    ['.hasMore is gone', ({ Page }) => delete Page.properties.hasMore],
    ['.cursor may now be missing', ({ Page }) => (Page.required = [])],
    ['.cursor can now be null', ({ Page }) => (Page.properties.cursor.type = ['string', 'null'])],
    ['.cursor can no longer be string', ({ Page }) => (Page.properties.cursor.type = 'integer')],
    ['.ops[].payload is now required', ({ Op }) => Op.required.push('payload')],
    ['Move.notes is now required', ({ Move }) => Move.required.push('notes')],
    ['Move.name now has maxLength 80', ({ Move }) => (Move.properties.name.maxLength = 80)],
  ])('breaks apps when %s', (finding, change) => {
    expect(after(change)).toContain(finding);
  });

  it.each([
    ['a route', ({ paths, pull }) => (paths['/v1/new'] = { get: pull })],
    ['an optional parameter', ({ pull }) => pull.parameters.push({ name: 'new', in: 'query' })],
    ['an optional field to a request', ({ Op }) => (Op.properties.new = text)],
    [
      'a field to an answer',
      ({ Page }) => ((Page.properties.new = text), Page.required.push('new')),
    ],
    ['a field to an entity', ({ Move }) => (Move.properties.new = text)],
    ['a word to a request', ({ query }) => query('mode').schema.enum.push('new')],
    ['a word to an answer', ({ Entitlements }) => Entitlements.properties.planState.enum.push('x')],
    ['room to a limit', ({ query }) => (query('limit').schema.maximum = 5000)],
    ['a description', ({ pull }) => (pull.summary = 'Reworded')],
  ])('may add %s', (_, change) => {
    expect(after(change)).toBe('');
  });
});

describe("a change to a module's types", () => {
  const RELEASED = `
    interface Inner { id: string; children: Inner[] }
    export interface Item<T> { data: T; status: 'saved' | 'saving'; inner: Inner }
    export interface Options { url: string; name?: string; onError?: (code: string) => void }
    export interface Client { get(id: string): Promise<Item<number>>; close(): void }
    export declare function create(options: Options): Client;
    export declare function describe(client: Client): string;
    export declare class Failure { private secret; code: string }`;

  const BREAKS = [
    ['create is gone', 'function create', 'function make'],
    ['type Options is gone', 'export interface Options', 'interface Options'],
    ['create gives.close is gone', '; close(): void', ''],
    ['create takes.1.name is gone', 'name?', 'title?'],
    ['create takes.1.name is now required', 'name?', 'name'],
    ['.get takes.2 is now required', 'get(id: string', 'get(id: string, fresh: boolean'],
    ['.get takes.1 can no longer be string', 'get(id: string', 'get(id: number'],
    ['.get gives can now be null', 'Item<number>>', 'Item<number> | null>'],
    ['.get gives.data can no longer be number', 'Item<number>', 'Item<string>'],
    ['.get gives.inner.id may now be missing', '{ id: string', '{ id?: string'],
    ['.status can no longer be "saving"', " | 'saving'", ''],
    ['.onError takes.1 can now be null', '(code: string)', '(code: string | null)'],
    ['Failure.code is gone', 'code: string }', 'private code }'],
  ];
  const ADDITIONS = [
    ['add an export', 'export declare class', 'export const MORE = 1; export declare class'],
    ['add a method to what apps pass back', 'close(): void', 'close(): void; open(): void'],
    ['add an option', 'url: string', 'url: string; more?: number'],
    ['add an optional parameter', 'get(id: string', 'get(id: string, fresh?: boolean'],
    ['give a callback more', '(code: string)', '(code: string, attempt: number)'],
    ['add a word', "'saving'", "'saving' | 'queued'"],
    ['take more', 'url: string', 'url: string | string[]'],
    ['rename an inner type', /Inner/g, 'Tree'],
    ['change what is private', 'private secret', 'private other'],
  ];
  const newFolder = temporaryFolders();
  const surfaces = new Map();

  // One program reads them all, since each would load the standard library again.
  beforeAll(() => {
    const folder = newFolder();
    const versions = [['released', '', ''], ...BREAKS, ...ADDITIONS];
    const files = versions.map(([, from, to], index) => {
      writeFileSync(join(folder, `${index}.ts`), RELEASED.replace(from, to));
      return [`${index}:`, join(folder, `${index}.ts`)];
    });
    const options = { strict: true, lib: ['lib.es5.d.ts'], types: [] };
    const all = typescriptSurface(Object.fromEntries(files), options, { passedBack: ['Client'] });
    versions.forEach(([name], index) => {
      const own = Object.entries(all.roots).filter(([root]) => root.startsWith(`${index}:`));
      const roots = Object.fromEntries(own.map(([root, it]) => [root.split(': ')[1], it]));
      surfaces.set(name, { ...all, roots });
    });
  });

  const after = (name) => breakingChanges(surfaces.get('released'), surfaces.get(name)).join('\n');

  it.each(BREAKS.map(([finding]) => finding))('breaks apps when %s', (finding) => {
    expect(after(finding)).toContain(finding);
  });

  it.each(ADDITIONS.map(([name]) => name))('may %s', (name) => {
    expect(after(name)).toBe('');
  });
});

describe('a change to a command', () => {
  const format = (...words) => new Option('-f, --format <format>').choices(words);
  const command = (name = 'export') => new Command(name).argument('[file]');
  const usual = () => command().addOption(format('csv', 'jsonl'));
  const after = (now) => breakingChanges(commandSurface([usual()]), commandSurface([now]));

  it.each([
    ['handz export is gone', command('dump')],
    ['handz export.-f is gone', command().option('--format <format>')],
    ['handz export.--format can no longer be "csv"', command().addOption(format('jsonl'))],
    ['handz export.--to is now required', usual().requiredOption('--to <time>')],
    ['handz export.argument 1 is gone', new Command('export').addOption(format('csv', 'jsonl'))],
  ])('breaks scripts when %s', (finding, now) => {
    expect(after(now)).toContain(finding);
  });

  it('may add flags, words and arguments, and rename it if the old name stays', () => {
    const wider = command('dump').alias('export').argument('[more]').option('--json');

    expect(after(wider.addOption(format('csv', 'jsonl', 'parquet')))).toEqual([]);
  });
});

describe('a change to the names', () => {
  const released = frozenJson('0.1.0', 'names.json');

  it.each([
    ['setting', 'HANDZ_API_KEY'],
    ['op error', 'MOVE_IN_USE'],
    ['problem', 'CURSOR_RESET as 409'],
    ['client error', 'DATABASE_TOO_NEW'],
    ['message', 'gate.flowCap {cap}'],
  ])('may add a %s, but not replace %s', (kind, name) => {
    const added = [...released[kind], 'NEW'];

    expect(lostNames(released, { ...released, [kind]: added })).toEqual([]);
    expect(lostNames(released, { ...released, [kind]: added.filter((it) => it !== name) })).toEqual(
      [`${kind} ${name} is gone`],
    );
  });
});

describe('a change to the migrations', () => {
  const first = digested('001', ['CREATE TABLE a (id int)']);
  const next = digested('002', ['CREATE TABLE b (id int)']);
  const after = (...server) => changedMigrations({ server: [first] }, { server });

  it('may add one at the end, and lay a released one out anew', () => {
    expect(after(digested('001', ['\n  CREATE TABLE a\n  (id int)']), next)).toEqual([]);
  });

  it.each([
    ['edit a released one', [digested('001', ['CREATE TABLE a (id bigint)'])]],
    ['put one before it', [next, first]],
  ])('may not %s', (_, server) => {
    expect(after(...server)).toEqual(['server migration 001 has changed or moved']);
  });
});
