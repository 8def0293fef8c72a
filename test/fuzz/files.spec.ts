import { randomUUID } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { UnreadableSource } from '../../domain/catalog/import/catalog-file.js';
import { decideImport } from '../../domain/catalog/import/decide-import.js';
import { emptyCatalog } from '../../domain/catalog/import/empty-catalog.js';
import { LIMITS } from '../../domain/log/limits.js';
import { DEFAULT_PRODUCT_VALUES } from '../../domain/product-values.js';
import { REGISTRY } from '../../domain/registry.js';
import { validateEntity } from '../../domain/sync/entity-validation.js';
import { ArchiveReader } from '../../infra/archive/archive-reader.js';
import { ArchiveWriter } from '../../infra/archive/archive-writer.js';
import { readCatalogFile } from '../../infra/catalog-source/read-catalog-file.js';
import { fingerprint } from '../../infra/fingerprint.js';
import { StartupError } from '../../infra/startup-error.js';
import { csvLine } from '../../src/analytics/files/csv-cells.js';
import { LONGEST_RECORD } from '../../src/analytics/files/json-objects.js';
import { readExport } from '../../src/analytics/files/read-export.js';
import { checkRecord, COLUMNS, csvRow } from '../../src/analytics/files/record-schema.js';
import { readLedgerFile } from '../../src/backup/ledger-file.js';
import { CommandError } from '../../src/cli/exit-codes.js';
import { temporaryFolders } from '../support/client/temporary-folder.js';
import { damaged, fuzzing } from '../support/fuzzing.js';

const ID = '0c6f1f0e-5b1a-4c59-9a53-7d1e2f3a4b5c';
const AT = '2030-03-01T12:00:00.000Z';
const nested = (depth) => '['.repeat(depth) + ']'.repeat(depth);
const newFolder = temporaryFolders();
let path;

beforeAll(() => (path = join(newFolder(), 'file')));

function saved(content) {
  writeFileSync(path, content);
  return path;
}

async function all(items) {
  const found = [];
  for await (const item of items) found.push(item);
  return found;
}

/** Each input is read and passes `check`, or is refused with this class of error and no other. */
function readOrRefused(inputs, read, refusal, check) {
  const holds = async (input) => {
    let result;
    try {
      result = await read(input);
    } catch (error) {
      if (error instanceof refusal) return;
      throw error;
    }
    check(result, input);
  };
  return fc.assert(fc.asyncProperty(inputs, holds), fuzzing(80));
}

describe('a backup archive', () => {
  const ENTRIES = [
    { kind: 'fact', key: 'log', value: 'é' },
    { kind: 'checkpoint', reactor: 'kafka' },
    { kind: 'row', table: 'erasures', values: { user_id: ID, sealed_at: null } },
  ] as const;
  let packed;
  const read = async (content) => {
    const reader = await ArchiveReader.open(saved(content));
    return all(reader.entries()).finally(() => reader.close());
  };

  beforeAll(async () => {
    const header = { release: '0.1.0', createdAt: AT, migrations: ['001-a'] };
    const writer = await ArchiveWriter.create(path, header);
    await writer.write(ENTRIES);
    await writer.finish().finally(() => writer.close());
    packed = readFileSync(path);
  });

  it('is refused when damaged, or gives exactly what was written', async () => {
    const text = damaged(gunzipSync(packed));
    const inputs = fc.oneof(
      damaged(packed),
      text,
      text.map((it) => gzipSync(it)),
    );

    expect(await read(packed)).toEqual(ENTRIES);
    await readOrRefused(inputs, read, StartupError, (found) => expect(found).toEqual(ENTRIES));
  });

  it('is refused for a line of endless values before that is parsed', async () => {
    const [header] = String(gunzipSync(packed)).split('\n');
    const line = `{"kind":"checkpoint","reactor":"a","more":${nested(LIMITS.requestValues)}}`;

    await expect(read(`${header}\n${line}\n`)).rejects.toThrow('line 2 is not valid');
  });
});

describe('a ledger', () => {
  const read = (content) => readLedgerFile(saved(content), new AbortController().signal);

  it('is refused when damaged, or gives the id on each line that is no remark', async () => {
    const list = `# Deleted\r\n${ID}\n\n  ${ID.replace('0c', 'AB')}\r`;

    expect(await read(list)).toHaveLength(2);
    await readOrRefused(damaged(list), read, StartupError, (ids, bytes) => {
      const lines = String(bytes)
        .split(/[\r\n]/)
        .map((line) => line.trim().toLowerCase());
      expect(ids).toEqual([...new Set(lines.filter((line) => /^[^#]/.test(line)))]);
    });
  });

  it('names the line that is wrong, whatever ends the lines', async () => {
    await expect(read(`#\r\n\r${ID}\n\njab`)).rejects.toThrow('Line 5 ');
  });
});

describe('a catalog file', () => {
  const SHEET = `Name,Notes,Tags,Links,Id\nJab,"Lead hand,\n""snap"" it",punch;lead,https://example.com,\nCross,,punch,,${ID}\n`;
  const nodes = [{ id: 'a', move: 'Jab' }];
  const flows = [{ name: 'One', nodes, edges: [{ id: 'e', from: 'a', to: 'a' }] }];
  const FILE = JSON.stringify({ moves: [{ id: ID, name: 'Jab', tags: ['é'] }], flows });
  const rules = { registry: REGISTRY, actions: [], values: DEFAULT_PRODUCT_VALUES };
  const author = { userId: ID, deviceId: null, now: 0, clockSkew: 0, newId: randomUUID };
  const read = (bytes) => {
    const context = { ...rules, ...author, state: emptyCatalog() } as never;
    return decideImport(context, readCatalogFile(Buffer.from(bytes)), {}, fingerprint);
  };

  it.each([
    ['JSON', [FILE]],
    ['a sheet', [SHEET, `sep=;\n${SHEET.replaceAll(',', ';')}`, Buffer.from(SHEET, 'utf16le')]],
  ])('in %s is refused with reasons, or makes valid entities', async (_, sound) => {
    expect(read(sound[0]).events).toHaveLength(2);
    await readOrRefused(damaged(...sound), read, UnreadableSource, ({ errors, events }) => {
      expect(errors.length > 0).toBe(events.length === 0);
      for (const { entityType, data } of events.flatMap(({ event }) => event.changes)) {
        expect(validateEntity(REGISTRY.get(entityType), data).error).toBeUndefined();
      }
    });
  });

  it.each(['id', 'name', 'notes', 'nodes'])('is refused for endless nesting in %s', (field) => {
    const entry = `[{"name":"Jab","${field}":${nested(20_000)}}]`;

    expect(read(`{"moves":${entry},"flows":${entry}}`).errors).not.toEqual([]);
  });

  it('is refused for too many values before they are parsed', () => {
    expect(() => read(nested(LIMITS.requestValues + 1))).toThrow('JSON values');
  });
});

describe("an analyst's export", () => {
  const RECORD = {
    ...{ feedVersion: 1, eventId: ID, type: 'UPSERT', userId: 'a'.repeat(32), synthetic: false },
    ...{ deviceId: null, byParticipant: false, oplogId: 1, telemetryId: null, recordedAt: AT },
    ...{ occurredAt: null, resolution: null, changes: [{ a: '}"' }], fields: {}, position: '7' },
  };
  const LINE = `${JSON.stringify(RECORD)}\n`;
  const CSV = csvLine(COLUMNS) + csvRow(RECORD as never).repeat(2);
  const read = (content) => all(readExport(saved(content)));

  it.each([
    ['JSON', [LINE.repeat(2), JSON.stringify([RECORD, RECORD], null, 1), gzipSync(LINE)]],
    ['CSV', [CSV, Buffer.from(`\ufeff${CSV}`, 'utf16le')]],
  ])('in %s is refused when damaged, or gives whole records', async (_, sound) => {
    expect(await read(sound[0])).toEqual([RECORD, RECORD]);
    await readOrRefused(damaged(...sound), read, CommandError, (records) => {
      expect(records.map(checkRecord)).toEqual(records);
    });
  });

  it.each([
    ['endless nesting', () => LINE.replace('"UPSERT"', nested(20_000)), 'line 1: type is a list'],
    ['a record with no end', () => `{"type":"${'x'.repeat(2 * LONGEST_RECORD)}`, 'is over'],
    ['a row of endless cells', () => CSV + ','.repeat(20_000), 'line 4: '],
  ])('is refused by name for %s', async (_, content, reason) => {
    await expect(read(content())).rejects.toThrow(reason);
  });
});
