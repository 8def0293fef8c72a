import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { decodeEvent, wireJson } from './event-codec.js';
import { SCHEMA_VERSION, UnknownSchemaVersionError, upcast } from './upcasting.js';

const step = (name) => (stored) => ({ ...stored, meta: { steps: [...stored.meta.steps, name] } });

function frozenEvents(version: number) {
  const path = join(__dirname, '..', '..', 'test', 'fixtures', `events-v${version}.jsonl`);
  return readFileSync(path, 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
}

describe('upcasting', () => {
  it('runs the upcasters from the stored version on, in order', () => {
    const upcasters = [step('1 to 2'), step('2 to 3')];
    const from = (version) =>
      upcast({ event: {}, meta: { steps: [] } }, version, upcasters).meta.steps;

    expect([1, 2, 3].map(from)).toEqual([['1 to 2', '2 to 3'], ['2 to 3'], []]);
  });

  it('refuses an event from a newer release, in place of misreading it', () => {
    const record = { ...frozenEvents(1)[0], schemaVersion: SCHEMA_VERSION + 1 };

    expect(() => decodeEvent(record)).toThrow(UnknownSchemaVersionError);
    expect(() => wireJson(record)).toThrow(UnknownSchemaVersionError);
  });

  it('has a frozen fixture for every schema version, and reads each', () => {
    for (let version = 1; version <= SCHEMA_VERSION; version++) {
      for (const record of frozenEvents(version)) {
        const { event, meta } = decodeEvent(record);

        expect(record.schemaVersion).toBe(version);
        expect(JSON.parse(wireJson(record))).toEqual(event);
        expect(meta.lineage).toHaveLength(event.changes.length);
      }
    }
  });
});
