import { COMMANDS } from '../../src/cli/commands.js';
import { sharedDeployment } from '../support/deployment.js';
import { clientTypes } from './client-types.js';
import { changedMigrations, migrations } from './migrations.js';
import { lostNames, names } from './names.js';
import { frozenJson, releases } from './releases.js';
import { breakingChanges } from './shapes/breaking-changes.js';
import { commandSurface } from './shapes/command-surface.js';
import { httpSurface } from './shapes/http-surface.js';

const deployment = sharedDeployment('PostgreSQL');
let now;

beforeAll(async () => {
  const node = await deployment.start('api');
  now = {
    http: httpSurface(await node.ok('GET', '/openapi.json')),
    client: clientTypes(),
    commands: commandSurface(COMMANDS.map((make) => make())),
    names: names(),
    migrations: await migrations(),
  };
});

describe.each(releases())('what was written for release %s', (version) => {
  const frozen = (name: string) => frozenJson(version, `${name}.json`);

  it('can still call every route, and read its answers', () => {
    expect(breakingChanges(httpSurface(frozen('openapi')), now.http)).toEqual([]);
  });

  it("still fits the client's types", () => {
    expect(breakingChanges(frozen('client-types'), now.client)).toEqual([]);
  });

  it('can still run every command, with its flags', () => {
    expect(breakingChanges(frozen('commands'), now.commands)).toEqual([]);
  });

  it('still finds every setting, code, message key and type', () => {
    expect(lostNames(frozen('names'), now.names)).toEqual([]);
  });

  it('has tables that the same migrations would make today', () => {
    expect(changedMigrations(frozen('migrations'), now.migrations)).toEqual([]);
  });
});
