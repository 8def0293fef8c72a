import { LogUnavailableError, UnknownPositionError } from './event-log.js';
import { SharedFeed } from './shared-feed.js';

const LIMITS = { maxCount: 4, maxBytes: 100_000_000 };
const at = (count) => (count === 0 ? '' : String(count).padStart(6, '0'));
const numbers = ({ events }) => events.map(({ position }) => Number(position));

function setUp({ body = '{}' } = {}) {
  const log = {
    length: 0,
    sent: 0,
    reads: 0,
    hold: undefined,
    async readFeed(after, { maxCount }) {
      if (Number(after) > log.length) throw new UnknownPositionError();
      const count = Math.min(maxCount, log.length - Number(after));
      log.reads++;
      log.sent += count;
      await log.hold;
      const events = Array.from({ length: count }, (_, index) => ({
        position: at(Number(after) + index + 1),
        body,
        meta: '{}',
      }));
      return { events, position: events.at(-1)?.position ?? after };
    },
  };
  const clock = { now: 0 };
  const feed = new SharedFeed(log, LIMITS, () => clock.now);
  return { log, clock, read: (after) => feed.readFeed(at(after), LIMITS) };
}

describe('a shared feed', () => {
  it('takes each event from the log once, wherever its readers are', async () => {
    const { log, read } = setUp();
    log.length = 3;
    const together = await Promise.all([read(0), read(0)]);
    expect(together.map(numbers)).toEqual([
      [1, 2, 3],
      [1, 2, 3],
    ]);
    expect(log.reads).toBe(1);

    log.length = 6;
    expect(numbers(await read(1))).toEqual([2, 3, 4, 5]);
    expect(await read(5)).toMatchObject({ events: [{ position: at(6) }], position: at(6) });
    expect(log.sent).toBe(6);
  });

  it('does not answer from a read that began before the call', async () => {
    const { log, read } = setUp();
    let release;
    log.hold = new Promise((resolve) => (release = resolve));
    const early = read(0);
    while (log.reads === 0) await new Promise(setImmediate);
    log.length = 1;
    const late = read(0);
    release();
    await early;
    expect(numbers(await late)).toEqual([1]);
  });

  it('lets a reader that is far behind read alone', async () => {
    const { log, read } = setUp();
    log.length = 22;
    const pages = await Promise.all([read(0), read(20)]);
    expect(pages.map(numbers)).toEqual([
      [1, 2, 3, 4],
      [21, 22],
    ]);
    expect(numbers(await read(4))).toEqual([5, 6, 7, 8]);
    expect(numbers(await read(20))).toEqual([21, 22]);
    expect(log.sent).toBe(10);
  });

  it.each([
    ['old', '{}', 2_001],
    ['large', 'x'.repeat(7_000_000), 0],
  ])('lets go of what is too %s', async (_, body, elapsed) => {
    const { log, clock, read } = setUp({ body });
    log.length = 2;
    await read(0);
    clock.now += elapsed;
    expect(numbers(await read(0))).toEqual([1, 2]);
    expect(log.sent).toBe(4);
  });

  it('fails only the reader whose position the log refuses', async () => {
    const { log, read } = setUp();
    log.length = 2;
    const [sound, refused] = [read(0), read(99)];
    await Promise.allSettled([sound, refused]);
    expect(numbers(await sound)).toEqual([1, 2]);
    await expect(refused).rejects.toThrow(UnknownPositionError);
  });

  it('passes an outage on, and reads again afterwards', async () => {
    const { log, read } = setUp();
    log.length = 1;
    log.hold = { then: (_, reject) => reject(new LogUnavailableError('down')) };
    await expect(read(0)).rejects.toThrow('down');
    expect(log.reads).toBe(1);
    log.hold = undefined;
    expect(numbers(await read(0))).toEqual([1]);
  });
});
