import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { OP_ERRORS, PROBLEMS } from '../../domain/error-codes.js';
import { DEFAULT_PRODUCT_VALUES } from '../../domain/product-values.js';
import { readSettings } from '../../src/settings/read-settings.js';
import { readPage } from '../support/manual-pages.js';
import { PROJECT_ROOT } from '../support/server-process.js';

/** The cells of each row that names something in backticks, under one heading or in the whole page. */
function rows(page, heading?) {
  const text = readPage(page);
  const part = heading ? text.split(/^## /m).find((it) => it.startsWith(`${heading}\n`)) : text;
  return part.match(/^\|.*`.*/gm).map((row) =>
    row
      .split('|')
      .slice(1, -1)
      .map((cell) => cell.trim()),
  );
}
const names = (cell) => [...cell.matchAll(/`([A-Z][A-Z\d_]+)`/g)].map(([, name]) => name);

/** What the pattern's group catches in the source of some folders. */
function inSource(folders, pattern) {
  const source = folders
    .flatMap((folder) =>
      readdirSync(join(PROJECT_ROOT, folder), { recursive: true }).map((it) => `${folder}/${it}`),
    )
    .filter((file) => /(?<!\.spec)\.ts$/.test(file))
    .map(readPage)
    .join('');
  return [...source.matchAll(pattern)].map(([, name]) => name);
}

describe('docs/settings.md', () => {
  const settings = rows('docs/settings.md').flatMap(([name, byDefault]) =>
    names(name).map((it) => [it, byDefault]),
  );

  it('has each setting that the code reads once, and no other', () => {
    const read = new Set(inSource(['src/cli'], /\benv\.(?!NODE_OPTIONS)([A-Z_]+)/g));
    const given = { KAFKA_BROKERS: 'localhost:9092', KAFKA_TLS: 'on' };
    readSettings(new Proxy({}, { get: (_, name) => (read.add(name), given[name]) }));

    expect(settings.map(([name]) => name).sort()).toEqual([...read].sort());
  });

  it('gives the defaults that the code has', () => {
    const switchedOn = {
      KAFKA_BROKERS: 'localhost:9092',
      EVENTSTORE_URL: 'kurrentdb://localhost:2113',
      S3_BUCKET: 'videos',
      HANDZ_CATALOG_SOURCE: 'moves.csv',
    };
    // The App Store's need a root certificate, so its own spec checks them.
    const defaults = settings
      .filter(([name, cell]) => /^`[^`]+`$/.test(cell) && !name.startsWith('APP_STORE_'))
      .map(([name, cell]) => [name, cell.slice(1, -1)]);

    expect(defaults).not.toEqual([]);
    expect(readSettings({ ...switchedOn, ...Object.fromEntries(defaults) })).toEqual(
      readSettings(switchedOn),
    );
  });

  it('has each product value, with its default', () => {
    const values = rows('docs/settings.md', 'Product values').map(([name, value]) => [
      name.slice(1, -1),
      Number(value.replaceAll(',', '')),
    ]);

    expect(Object.fromEntries(values)).toEqual(DEFAULT_PRODUCT_VALUES);
  });
});

describe('docs/errors.md', () => {
  const codes = (...headings) =>
    headings.flatMap((heading) => rows('docs/errors.md', heading)).flatMap(([cell]) => names(cell));

  it("has each request's code with its status, and no other", () => {
    const documented = rows('docs/errors.md', 'A request that failed').map(
      ([status, code]) => `${names(code)} ${status}`,
    );
    const known = Object.entries(PROBLEMS).map(([code, [status]]) => `${code} ${status}`);

    expect(documented.sort()).toEqual(known.sort());
  });

  it("has each op's code, and no other", () => {
    expect(codes('One op that failed').sort()).toEqual(Object.keys(OP_ERRORS).sort());
  });

  it.each([
    [
      ['In the client', 'From a database driver'],
      ['client/src', 'domain/entitlements'],
    ],
    [['A catalog import'], ['domain/catalog', 'infra/catalog-source']],
  ])('has under %j the further codes of %j', (headings, folders) => {
    const literals = inSource(folders, /'([A-Z][A-Z_]+)'/g);
    const eventTypes =
      /^(APPEND_LOG|RESOLVE_CONFLICT|UPLOAD_MEDIA|PLAN_GRANTED|SUBSCRIPTION_CHANGED)$/;
    const known = [...codes(...headings), ...Object.keys({ ...OP_ERRORS, ...PROBLEMS })];

    expect(codes(...headings).filter((code) => !literals.includes(code))).toEqual([]);
    expect(
      literals.filter((it) => it.includes('_') && !eventTypes.test(it) && !known.includes(it)),
    ).toEqual([]);
  });
});
