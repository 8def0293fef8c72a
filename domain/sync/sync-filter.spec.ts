import { randomUUID } from 'node:crypto';
import * as z from 'zod';
import { createRegistry } from './entity-type.js';
import { formatCursor, parseCursor } from './cursor.js';
import { timeField } from './field-schemas.js';
import { filterChange } from './sync-filter.js';

describe('the `since` filter', () => {
  const drill = {
    name: 'drill',
    group: 'practice',
    schema: z.looseObject({ at: timeField }),
    subset: { time: 'at' },
  };
  const registry = createRegistry([drill]);
  const filter = { since: Date.parse('2030-02-01T00:00:00Z') };
  const [early, exact] = [{ at: '2030-01-31T23:59:59.999Z' }, { at: '2030-02-01T00:00:00.000Z' }];
  const change = (data) => ({ entityType: 'drill', entityId: 'id', revision: 2, data });
  const through = (data, movedFrom = undefined) =>
    filterChange(registry, filter, change(data), { movedAt: 5, movedFrom });

  it('takes what happened at or after its time, and nothing earlier', () => {
    expect([through(exact), through(early)]).toEqual([change(exact), undefined]);
  });

  it('evicts what is moved to before its time', () => {
    expect(through(early, exact)).toEqual({ ...change(null), evicted: true });
  });
});

describe('a cursor', () => {
  const scope = { streamId: randomUUID(), filter: { groups: ['library', 'account'] } };
  const cursor = {
    anchor: { oplogId: 9, eventId: randomUUID() },
    compact: { direction: 'down', position: 4, floor: 9 },
  };
  const text = formatCursor(scope, cursor);

  it('reads back under the same filter, in whatever order its lists come', () => {
    expect(parseCursor({ ...scope, filter: { groups: ['account', 'library'] } }, text)).toEqual(
      cursor,
    );
  });

  it('is refused with any one character changed or missing', () => {
    const damaged = [...text].flatMap((letter, at) =>
      ['', letter === '1' ? '2' : '1'].map(
        (other) => text.slice(0, at) + other + text.slice(at + 1),
      ),
    );

    expect(damaged.filter((candidate) => parseCursor(scope, candidate))).toEqual([]);
  });
});
