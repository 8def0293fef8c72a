import { EMPTY_HEAD } from '../../domain/log/event-record.js';
import { Pages } from '../../src/sync/pull/pages.js';
import { OVERLOAD } from '../../src/http/overload/capacity.js';
import { STREAM_TIMING } from '../../src/sync/live/event-streams.js';
import { Follower, LIVE_LIMITS } from '../../src/sync/live/live-hub.js';
import { describeOnBothLogs, sharedDeployment } from '../support/deployment.js';
import { openStream } from '../support/event-stream.js';
import { create, newFlow, newMove, remove } from '../support/ops.js';
import { upTo } from '../support/records.js';
import { until } from '../support/until.js';

/** Below the heartbeat and the longest wait, so that only a wake can explain an arrival. */
const SOON = 10_000;

describeOnBothLogs('live sync', (logKind) => {
  const deployment = sharedDeployment(logKind);
  let here, there, phone, tablet, reads;

  /** How many pages the nodes have finished reading for a user. */
  const readsFor = ({ userId }) => reads.filter((id) => id === userId).length;

  async function startWaiting(device, query = {}) {
    const before = readsFor(device);
    const answer = device.call('GET', '/v1/sync/pull', {
      query: { wait: 30, ...query },
      signal: AbortSignal.timeout(SOON),
    });
    await until(() => readsFor(device) > before, 'the pull is waiting');
    return { answer };
  }

  beforeAll(async () => {
    here = await deployment.start('all');
    there = await deployment.start('api');
  });

  beforeEach(async () => {
    phone = await here.signUp();
    tablet = await there.logIn(phone);
    reads = [];
    const { read } = Pages.prototype;
    jest.spyOn(Pages.prototype, 'read').mockImplementation(function (request) {
      return read.call(this, request).finally(() => reads.push(request.streamId));
    });
  });

  afterEach(() => jest.restoreAllMocks());

  describe('a waiting pull', () => {
    it('is answered by a write on another node', async () => {
      const { answer } = await startWaiting(tablet);

      await phone.send(newMove());

      expect((await answer).body.events).toMatchObject([{ oplogId: 1 }]);
    });

    it.each([
      [3, 500, false],
      [3, 2, true],
      [120, 500, false],
    ])(
      'gets the %i events after its cursor, up to a limit of %i',
      async (count, limit, hasMore) => {
        await phone.send(newMove());
        const { cursor } = await tablet.pull();
        const { answer } = await startWaiting(tablet, { cursor, limit });

        await phone.push(
          Array.from({ length: count }, () => newMove()),
          { atomic: count > 100 },
        );

        const { body } = await answer;
        expect(body.events.map(({ oplogId }) => oplogId)).toEqual(
          Array.from({ length: body.events.length }, (_, index) => index + 2),
        );
        expect(body.events).toHaveLength(Math.min(count, limit));
        expect(body).toMatchObject({ hasMore, head: { oplogId: count + 1 } });
      },
    );

    it('gets all of an atomic push, when what the log keeps beside it fills a page', async () => {
      const user = await here.signUp('pro');
      const flows = upTo(5).map(() => newFlow({ notes: '拳'.repeat(71_000) }));
      await user.push([...flows, ...flows.map((flow) => remove(flow, 1))]);
      // A delete on an old base keeps the version that it deleted, outside the event's body.
      const [first, ...others] = flows.map((flow) => remove(flow, 1));
      await user.send(first);
      const { answer } = await startWaiting(user, { cursor: (await user.pullAll()).cursor });

      const { head } = await user.push([...others, newMove()], { atomic: true });

      const { body } = await answer;
      expect(body.events).toHaveLength(5);
      expect(body.head).toEqual(head);
    });

    it('comes back empty when its time is up', async () => {
      expect(await tablet.pull({ wait: 1 })).toMatchObject({ events: [], hasMore: false });
    });

    it('goes on waiting through events that its filter leaves out', async () => {
      const { answer } = await startWaiting(tablet, { groups: 'account' });
      await phone.send(newMove());
      await until(() => readsFor(tablet) > 1, 'it has looked at that event');

      await phone.send(create('settings', { haptics: false }, phone.userId));

      expect((await answer).body.events).toMatchObject([{ oplogId: 2 }]);
    });

    it('ends at a logout', async () => {
      const { answer } = await startWaiting(tablet);

      await tablet.call('POST', '/v1/auth/logout');

      expect((await answer).status).toBe(401);
    });
  });

  describe('the event stream', () => {
    it("follows writes on every node, and does not wake for anyone else's", async () => {
      const stranger = await there.signUp();
      const [mine, theirs] = [await openStream(tablet), await openStream(stranger)];

      await phone.send(newMove());
      await tablet.send(newMove());
      await until(() => mine.oplogIds().length === 2, 'both events have come', SOON);

      expect(mine.response.headers['content-type']).toMatch(/^text\/event-stream/);
      expect(mine.oplogIds()).toEqual([1, 2]);
      expect([theirs.pages.length, readsFor(stranger)]).toEqual([1, 1]);
    });

    it('resumes from Last-Event-ID, with the same pages and filters as a pull', async () => {
      await phone.push([
        newMove(),
        create('settings', { haptics: false }, phone.userId),
        newMove(),
      ]);
      const first = await openStream(tablet, 'limit=1&groups=library');
      await until(() => first.oplogIds().length === 2, 'it has caught up');

      const resumed = await openStream(tablet, 'limit=5&groups=library', {
        'last-event-id': first.ids[0],
      });
      await until(() => resumed.pages.length > 0, 'it has resumed');

      expect(resumed.pages[0]).toEqual(
        await tablet.pull({ groups: 'library', cursor: first.ids[0] }),
      );
      expect(resumed.oplogIds()).toEqual([3]);
    });

    it('refuses a bad cursor as a pull would', async () => {
      const { status, body } = await tablet.call('GET', '/v1/sync/stream', {
        headers: { 'last-event-id': 'x' },
      });

      expect([status, body.code]).toEqual([400, 'INVALID_CURSOR']);
    });

    it('ends at a logout on another node, and only for that session', async () => {
      const [ending, staying] = [await openStream(tablet), await openStream(phone.on(there))];

      await tablet.on(here).call('POST', '/v1/auth/logout');
      await until(() => ending.closed, 'the stream has closed', SOON);

      expect([ending.end.code, staying.closed]).toEqual(['UNAUTHORIZED', false]);
    });

    it('sends heartbeats, and finds an event whose wake was lost', async () => {
      jest.replaceProperty(STREAM_TIMING, 'heartbeatMs', 50);
      jest.spyOn(Follower.prototype, 'wake').mockReturnValue();
      const stream = await openStream(tablet);

      await phone.send(newMove());
      await until(() => stream.oplogIds().length === 1, 'the event has come');

      expect(stream.heartbeats).toBeGreaterThan(0);
      stream.response.destroy();
    });

    it('answers HEAD and holds nothing open', async () => {
      expect(
        (await tablet.call('HEAD', '/v1/sync/stream', { signal: AbortSignal.timeout(SOON) }))
          .status,
      ).toBe(200);
    });

    it('ends when its token expires', async () => {
      const stream = await openStream(tablet);

      deployment.clock.advance({ seconds: 900 });
      await until(() => stream.closed, 'the stream has closed', SOON);

      expect(stream.end.code).toBe('TOKEN_EXPIRED');
    });

    it('ends in a reset when the log no longer holds what it has sent', async () => {
      await phone.send(newMove());
      const stream = await openStream(tablet);
      await until(() => stream.oplogIds().length === 1, 'the event has come');
      const { mock } = Pages.prototype.read as jest.Mock;
      const { log } =
        mock.contexts[mock.calls.findLastIndex(([it]) => it.streamId === phone.userId)];
      const [head, read] = [log.head.bind(log), log.read.bind(log)];

      // The node that serves the stream now sees the log as an older backup has it.
      jest
        .spyOn(log, 'head')
        .mockImplementation(async (id) => (id === phone.userId ? EMPTY_HEAD : head(id)));
      jest
        .spyOn(log, 'read')
        .mockImplementation(async (id, ...rest) => (id === phone.userId ? [] : read(id, ...rest)));
      await phone.send(newMove());
      await until(() => stream.closed, 'the stream has closed', SOON);

      expect([stream.end.code, stream.oplogIds()]).toEqual(['CURSOR_RESET', [1]]);
    });

    it('reads no further than a slow reader takes, and cuts off one that takes nothing', async () => {
      // Pages far larger than the sockets' buffers, without storing that much.
      const filler = `{"oplogId":1,"filler":"${'x'.repeat(4 * 1024 * 1024)}"}`;
      const page = {
        events: [filler],
        cursor: { anchor: EMPTY_HEAD, compact: { direction: 'up', position: 0, floor: 0 } },
        hasMore: true,
        head: EMPTY_HEAD,
      };
      const read = jest.mocked(Pages.prototype.read).mockResolvedValue(page);
      jest.replaceProperty(OVERLOAD, 'stalledMs', 1_000);
      const ended = jest.spyOn(Follower.prototype, 'end');
      const stream = await openStream(tablet);
      await until(() => stream.pages.length >= 2, 'a reader that reads gets page after page');

      stream.response.pause();
      await until(() => ended.mock.calls.length > 0, 'the server has given up');

      expect(read.mock.calls.length - stream.pages.length).toBeLessThan(12);
      stream.response.destroy();
    });

    it('brings pages that are larger than a slice whole', async () => {
      const stream = await openStream(tablet, 'limit=1');
      const moves = upTo(4).map(() => newMove({ notes: '🥊é'.repeat(40_000) }));

      await phone.push(moves);
      await until(() => stream.oplogIds().length === 4, 'all have come');

      expect(stream.pages.at(-1).events[0].changes[0].data).toEqual(moves[3].payload);
    });
  });

  it('drains waiting pulls and streams at shutdown', async () => {
    const leaving = await deployment.start('api');
    const stream = await openStream(phone.on(leaving));
    const { answer } = await startWaiting(phone.on(leaving));

    await leaving.stop();

    expect(await answer).toMatchObject({ status: 200, body: { events: [] } });
    await until(() => stream.closed, 'the stream has closed');
    expect(stream.end.code).toBe('UNAVAILABLE');
  });

  it("limits one user's live connections, and frees a place when one hangs up", async () => {
    const device = phone.on(await deployment.start('api', { HANDZ_ABUSE_LIMITS: 'on' }));
    const streams = await Promise.all(upTo(LIVE_LIMITS.perUser).map(() => openStream(device)));
    expect((await openStream(device)).response.statusCode).toBe(429);

    streams[0].response.destroy();

    await until(
      async () => (await openStream(device)).response.statusCode === 200,
      'a place is free',
      SOON,
    );
  });
});
