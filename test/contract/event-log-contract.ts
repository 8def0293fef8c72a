import { randomUUID } from 'node:crypto';
import { EMPTY_HEAD } from '../../domain/log/event-record.js';
import { LIMITS } from '../../domain/log/limits.js';
import { FEED_START, type EventLog } from '../../infra/event-log/event-log.js';
import { isFull } from '../../infra/event-log/page-bounds.js';
import { ALL, drainFeed, records, upTo } from '../support/records.js';
import { until } from '../support/until.js';

export interface LogUnderTest {
  /** Another node's connection to the same log. */
  connect(): Promise<EventLog>;
  dispose(): Promise<void>;
}

/** What every adapter must do. `createLog` makes a new, empty log each time. */
export function describeEventLog(name: string, createLog: () => Promise<LogUnderTest>) {
  describe(`the log on ${name}`, () => {
    let subject: LogUnderTest;
    let log: EventLog;
    let otherNode: EventLog;
    let stream: string;
    let start: string;

    beforeAll(async () => {
      subject = await createLog();
      log = await subject.connect();
      otherNode = await subject.connect();
      start = FEED_START;
    });

    beforeEach(async () => {
      stream = randomUUID();
      start = (await drainFeed(log, start)).position;
    });

    afterAll(async () => {
      await log.close();
      await otherNode.close();
      await subject.dispose();
    });

    const oplogIds = async (id = stream, after = 0, limits = ALL) =>
      (await otherNode.read(id, after, limits)).map((event) => event.oplogId);

    describe('appending', () => {
      it('starts with an empty stream', async () => {
        expect(await log.head(stream)).toEqual(EMPTY_HEAD);
        expect(await oplogIds()).toEqual([]);
      });

      it('stores events at the expected head, for every node to read at once', async () => {
        const events = [...records(0, 2), ...records(2)];
        expect(await log.append(stream, 0, events.slice(0, 2))).toBe('appended');
        expect(await log.append(stream, 2, events.slice(2))).toBe('appended');

        expect(await otherNode.read(stream, 0, ALL)).toEqual(events);
        expect(await otherNode.head(stream)).toEqual({ oplogId: 3, eventId: events[2].eventId });
      });

      it.each([0, 1, 3])('stores nothing when head 2 is expected to be %i', async (expected) => {
        await log.append(stream, 0, records(0, 2));

        expect(await log.append(stream, expected, records(expected, 3))).toBe('conflict');
        expect(await oplogIds()).toEqual([1, 2]);
      });

      it('stores nothing when an empty stream is expected to have events', async () => {
        expect(await log.append(stream, 4, records(4))).toBe('conflict');
        expect(await oplogIds()).toEqual([]);
      });

      it('refuses events that are not numbered on from the head', async () => {
        await expect(log.append(stream, 0, records(1))).rejects.toThrow(RangeError);
        await expect(log.append(stream, 0, [])).rejects.toThrow(RangeError);
      });

      it('answers a resent append as stored, even after the stream has moved on', async () => {
        const first = records(0, 2);
        await log.append(stream, 0, first);
        expect(await log.append(stream, 0, first)).toBe('appended');
        await log.append(stream, 2, records(2));

        expect(await otherNode.append(stream, 0, first)).toBe('appended');
        expect(await oplogIds()).toEqual([1, 2, 3]);
        expect((await drainFeed(log, start)).events).toHaveLength(3);
      });

      it('does not take a longer append that starts alike for a resend', async () => {
        const first = records(0);
        await log.append(stream, 0, first);
        await log.append(stream, 1, records(1));

        expect(await log.append(stream, 0, [...first, ...records(1)])).toBe('conflict');
      });

      it('lets exactly one of many racing writers win', async () => {
        const attempts = upTo(20).map(() => records(0, 2));
        const outcomes = await Promise.all(
          attempts.map((events, n) => (n % 2 ? log : otherNode).append(stream, 0, events)),
        );

        expect(outcomes.filter((outcome) => outcome === 'appended')).toHaveLength(1);
        expect(await log.read(stream, 0, ALL)).toEqual(attempts[outcomes.indexOf('appended')]);
      });

      it("does not fail other streams for one stream's conflict", async () => {
        const outcomes = await Promise.all(
          [0, 7, 0].map((expected) => log.append(randomUUID(), expected, records(expected))),
        );

        expect(outcomes).toEqual(['appended', 'conflict', 'appended']);
      });

      it('gives back any text, type and schema version exactly', async () => {
        const text = 'nul \0 line\n\r\u2028 "quote" \\ \\u0000 {a,b} NULL 🥊 مرحبا \ufffd';
        const meta = JSON.stringify({ lineage: [{ bornAt: 1 }], deviceView: { text, n: 0.1 } });
        const [plain] = records(0, 1, { text, 10: 1, big: Number.MAX_SAFE_INTEGER, tiny: 1e-7 });
        const event = { ...plain, meta, type: 'PLAN_GRANTED', schemaVersion: 7 };
        await log.append(stream, 0, [event]);

        expect(await log.read(stream, 0, ALL)).toEqual([event]);
        expect((await drainFeed(log, start)).events).toMatchObject([event]);
      });

      it('takes the largest event and the largest batch that the domain allows', async () => {
        const text = 'é'.repeat((LIMITS.appendBytes - 400) / 2);
        await log.append(stream, 0, records(0, 1, { text }));
        await log.append(stream, 1, records(1, LIMITS.opsPerPush, { text: 'x'.repeat(1_500) }));

        expect(await oplogIds()).toEqual(upTo(501));
      });
    });

    describe('reading a stream', () => {
      beforeEach(() => log.append(stream, 0, records(0, 6, { text: 'x'.repeat(1_000) })));

      it('starts after an oplog id and stops at a count', async () => {
        expect(await oplogIds(stream, 2, { ...ALL, maxCount: 3 })).toEqual([3, 4, 5]);
        expect(await oplogIds(stream, 6)).toEqual([]);
        expect(await oplogIds(stream, 60)).toEqual([]);
      });

      it('ends with the event that reaches the byte limit, so that a page is never stuck', async () => {
        expect(await oplogIds(stream, 0, { ...ALL, maxBytes: 2_500 })).toEqual([1, 2, 3]);
        expect(await oplogIds(stream, 0, { ...ALL, maxBytes: 1 })).toEqual([1]);
      });

      it.each(['body', 'meta'])('shows that bytes of %s cut a page short', async (part) => {
        const wide = { [part]: JSON.stringify({ text: '拳'.repeat(1_000) }) };
        const events = records(6, 3).map((record) => ({ ...record, ...wide }));
        await log.append(stream, 6, events);
        const limits = { ...ALL, maxBytes: 6_000 };

        const page = await log.read(stream, 6, limits);

        expect(page).toEqual(events.slice(0, 2));
        expect(isFull(page, limits)).toBe(true);
      });
    });

    describe('the global feed', () => {
      it('resumes after any event, in pages bounded by count and by bytes', async () => {
        const second = randomUUID();
        await log.append(stream, 0, records(0, 3, { text: 'x'.repeat(1_000) }));
        await log.append(second, 0, records(0, 2));
        const { events } = await drainFeed(log, start);

        expect(events.map((event) => [event.streamId, event.oplogId])).toEqual([
          ...upTo(3).map((id) => [stream, id]),
          ...upTo(2).map((id) => [second, id]),
        ]);
        expect((await drainFeed(otherNode, events[1].position)).events).toEqual(events.slice(2));
        expect((await log.readFeed(start, { ...ALL, maxCount: 2 })).events).toHaveLength(2);
        expect((await log.readFeed(start, { ...ALL, maxBytes: 1_500 })).events).toHaveLength(2);
        expect((await drainFeed(log, start, { ...ALL, maxCount: 1 })).events).toEqual(events);
        expect((await drainFeed(log, start, { ...ALL, maxBytes: 1 })).events).toEqual(events);
      });

      it('issues positions that sort as strings, and knows them from other text', async () => {
        await log.append(stream, 0, records(0, 120));
        const positions = (await drainFeed(log, start)).events.map((event) => event.position);

        expect([...new Set(positions)].sort()).toEqual(positions);
        expect([FEED_START, ...positions].every((text) => log.isPosition(text))).toBe(true);
        expect(
          ['x', '-1', '9'.repeat(19), '9'.repeat(99)].some((text) => log.isPosition(text)),
        ).toBe(false);
      });

      it('says where it ends: after every event so far, and before the next', async () => {
        await log.append(stream, 0, records(0));
        const end = await otherNode.feedEnd();
        await log.append(stream, 1, records(1));

        const { events } = await drainFeed(log, start);
        expect(events.map(({ position }) => position <= end)).toEqual([true, false]);
      });

      it('counts the events after a position, up to a bound', async () => {
        await log.append(stream, 0, records(0, 5));

        expect(await log.countAfter(start, 100)).toBe(5);
        expect(await log.countAfter(start, 3)).toBe(3);
        expect(await log.countAfter((await drainFeed(log, start)).position, 100)).toBe(0);
      });

      it('misses nothing and shows no gap while two nodes write to many streams', async () => {
        const streams = upTo(12).map(() => randomUUID());
        const writing = Promise.all(
          streams.map(async (id, n) => {
            for (let head = 0; head < 30; head += 2) {
              await (n % 2 ? log : otherNode).append(id, head, records(head, 2));
            }
          }),
        );

        const seen = new Map<string, number[]>(streams.map((id) => [id, []]));
        let position = start;
        let count = 0;
        await until(async () => {
          const page = await drainFeed(log, position, { ...ALL, maxCount: 7 });
          for (const event of page.events) seen.get(event.streamId)!.push(event.oplogId);
          position = page.position;
          return (count += page.events.length) >= 12 * 30;
        }, 'the feed has shown every event');
        await writing;

        expect([...seen.values()]).toEqual(streams.map(() => upTo(30)));
      });
    });

    describe('following', () => {
      it('names the stream that grew, whichever node wrote it, until told to stop', async () => {
        const heard: (readonly string[] | 'all')[] = [];
        const later: typeof heard = [];
        const stop = otherNode.follow((ids) => heard.push(ids));
        const stopLater = otherNode.follow((ids) => later.push(ids));
        let head = 0;
        await until(async () => {
          await log.append(stream, head, records(head++));
          return heard.flat().includes(stream);
        }, 'a hint names the stream');

        stop();
        const second = randomUUID();
        await log.append(second, 0, records(0));
        await until(() => later.flat().includes(second), 'the other follower has heard');
        stopLater();

        expect(heard.flat()).not.toContain(second);
      });
    });

    describe('erasing', () => {
      it('removes the earlier events of one stream, and goes on from the same head', async () => {
        const bystander = randomUUID();
        await log.append(bystander, 0, records(0, 2));
        await log.append(stream, 0, records(0, 4));

        await log.eraseBefore(stream, 4);
        await log.eraseBefore(stream, 4);

        expect(await oplogIds()).toEqual([4]);
        expect(await oplogIds(stream, 0, { ...ALL, maxCount: 1 })).toEqual([4]);
        expect(await oplogIds(bystander)).toEqual([1, 2]);
        expect(await log.append(stream, 0, records(0))).toBe('conflict');
        expect(await log.append(stream, 4, records(4))).toBe('appended');
      });

      it('always keeps the last event, and never brings erased ones back', async () => {
        await log.append(stream, 0, records(0, 3));

        await log.eraseBefore(stream, 99);
        await log.eraseBefore(stream, 2);

        expect(await oplogIds()).toEqual([3]);
      });
    });

    it('has one identity on every node, which no other log has', async () => {
      const another = await createLog();
      const anotherLog = await another.connect();
      const [mine, theirs] = await Promise.all([log.identity(), otherNode.identity()]);
      const foreign = await anotherLog.identity();
      const foreignFeed = await drainFeed(anotherLog);
      await anotherLog.close();
      await another.dispose();

      expect(theirs).toBe(mine);
      expect(foreign).not.toBe(mine);
      expect(foreignFeed.events).toEqual([]);
    });
  });
}
