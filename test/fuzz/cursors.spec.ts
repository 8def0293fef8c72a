import fc from 'fast-check';
import { flowOutline } from '../../domain/library/outline/outline.js';
import { formatMark, parseMark } from '../../domain/log/mark.js';
import { rangeOf } from '../../domain/media/byte-range.js';
import { formatCursor, parseCursor } from '../../domain/sync/cursor.js';
import { formatTime, parseTime } from '../../domain/sync/field-schemas.js';
import { joinPosition, splitPosition } from '../../src/analytics/feed-position.js';
import { formatListCursor, parseListCursor } from '../../src/http/list-cursor.js';
import { damagedText, fuzzing } from '../support/fuzzing.js';
import { COUNTERS, sharedSketch } from '../support/sample-flows.js';

const ID = '0c6f1f0e-5b1a-4c59-9a53-7d1e2f3a4b5c';
const anchor = { oplogId: 4_071, eventId: ID };
const holds = (texts, check) => fc.assert(fc.property(texts, check), fuzzing(500));

describe('a damaged', () => {
  it('sync cursor is never taken for another', () => {
    const scope = { streamId: ID, filter: {} };
    const compact = { direction: 'down', position: 40, floor: 7 } as const;
    const issued = [formatCursor(scope, { anchor }), formatCursor(scope, { anchor, compact })];

    holds(damagedText(...issued), (text) => {
      expect(parseCursor(scope, text) !== undefined).toBe(issued.includes(text));
    });
  });

  it('outline cursor is never taken for another', () => {
    const flow = sharedSketch(COUNTERS).flow as never;
    const page = (after?) => flowOutline(flow, { moveName: String, limit: 1, after });
    const second = page().outline.next;
    const issued = [second, page(second).outline.next];

    holds(damagedText(...issued).filter(Boolean), (text) => {
      expect(page(text).code).toBe(issued.includes(text) ? undefined : 'INVALID_CURSOR');
    });
  });

  it('mark is refused, or read as exactly what it spells', () => {
    holds(damagedText(formatMark(anchor)), (text) => {
      const head = parseMark(text);
      if (head !== undefined) expect(formatMark(head)).toBe(text);
    });
  });

  it('list cursor is refused by name, or is a place that a query can take', () => {
    holds(
      damagedText(formatListCursor('flows', { number: 12, id: ID })).filter(Boolean),
      (text) => {
        let place;
        try {
          place = parseListCursor('flows', text);
        } catch (error) {
          return expect(error.code).toBe('INVALID_CURSOR');
        }
        expect(Number.isSafeInteger(place.number)).toBe(true);
        expect(place.id).toMatch(/^[\da-f-]{36}$/);
      },
    );
  });

  it('feed position is refused, or read as exactly what it spells', () => {
    holds(damagedText('0000000000000042~17', '0000000000000042'), (text) => {
      const place = splitPosition(text);
      if (place !== undefined) expect(joinPosition(place)).toBe(text);
    });
  });

  it('time is refused, or can be stored and read again', () => {
    const times = ['2030-02-28T23:59:60.5+05:30', '0000-01-01 00:00:00z', '9999-12-31T23:59:59Z'];

    holds(damagedText(...times), (text) => {
      const time = parseTime(text);
      if (time !== undefined) expect(parseTime(formatTime(time))).toBe(time);
    });
  });

  it('byte range never reaches outside the video', () => {
    holds(damagedText('bytes=10-99', 'bytes=-20', 'bytes=90-'), (text) => {
      const range = rangeOf(text, 100);
      if (typeof range === 'string') return;
      expect(0 <= range.start && range.start < range.end && range.end <= 100).toBe(true);
    });
  });
});
