import { ARRIVAL } from '../../src/http/create-app.js';
import { OVERLOAD } from '../../src/http/overload/capacity.js';
import { NodeLoad } from '../../src/http/overload/node-load.js';
import { Turns } from '../../src/http/overload/turns.js';
import { Pages } from '../../src/sync/pull/pages.js';
import { PushOpsHandler } from '../../src/sync/push-ops.handler.js';
import { EMPTY_HEAD } from '../../domain/log/event-record.js';
import { sharedDeployment } from '../support/deployment.js';
import { newMove } from '../support/ops.js';
import { upTo } from '../support/records.js';
import { until } from '../support/until.js';
import { answerOn, openConnection, requestHead, unfinishedPush } from './raw-request.js';

// These nodes run inside the test, so that their waits can be shortened and their work held up.
const deployment = sharedDeployment();

afterEach(() => jest.restoreAllMocks());

describe('a slow sender', () => {
  let phone;

  beforeAll(async () => {
    const node = await deployment.start('api');
    const user = await node.signUp();
    await node.stop();
    jest.replaceProperty(ARRIVAL, 'headersMs', 200);
    jest.replaceProperty(ARRIVAL, 'requestMs', 400);
    jest.replaceProperty(ARRIVAL, 'checkedEveryMs', 50);
    phone = user.on(await deployment.start('api'));
  });

  it.each([
    ['nothing', () => '', ''],
    ['headers', () => 'GET /v1/account HTTP/1.1\r\nmore: ', 'x'],
    ['a body', () => requestHead(phone, 'POST /v1/sync/push', { 'content-length': 1e6 }), ' '],
  ])('of %s gets 408 and is cut off', async (_, start, drop) => {
    const connection = openConnection(phone.api);
    connection.socket.write(start());

    await until(() => {
      if (connection.received === '') connection.socket.write(drop);
      return connection.closed;
    }, 'the node hangs up');

    expect(answerOn(connection)).toMatchObject({ status: 408, body: { code: 'REQUEST_TIMEOUT' } });
  });
});

describe('on a node that is slow', () => {
  let node, heavy, light;

  beforeAll(async () => {
    node = await deployment.start('api');
    light = await node.signUp();
  });

  beforeEach(async () => {
    heavy = await node.signUp();
  });

  /** Holds up the heavy user's pushes in their handler. */
  function holdPushes() {
    const { execute } = PushOpsHandler.prototype;
    const held = { count: 0, release: undefined };
    const released = new Promise((resolve) => (held.release = resolve));
    jest.spyOn(PushOpsHandler.prototype, 'execute').mockImplementation(async function (command) {
      if (command.caller.userId === heavy.userId && ++held.count) await released;
      return execute.call(this, command);
    });
    return held;
  }

  function send(count, bytes = 0) {
    const pushes = upTo(count).map(() => unfinishedPush(heavy, [newMove()], bytes));
    for (const push of pushes) push.finish();
    return pushes;
  }

  const statuses = (pushes) => pushes.map((push) => push.answer()?.status);

  it.each([
    [8, 'small', 0],
    [1, 'large', 300_000],
  ])("%i of a user's %s pushes work at once, and the rest wait", async (working, _, bytes) => {
    const held = holdPushes();
    const asked = jest.spyOn(Turns.prototype, 'take');
    const pushes = send(12, bytes);
    await until(() => asked.mock.calls.length === 12, 'all have arrived');

    expect((await light.send(newMove())).status).toBe('applied');
    expect(held.count).toBe(working);

    held.release();
    await until(() => statuses(pushes).every(Boolean), 'all are answered');
    expect(statuses(pushes)).toEqual(Array(12).fill(200));
  });

  it('hanging up frees no turn, and a push that waits too long gets 503 and is not stored', async () => {
    const held = holdPushes();
    const pushes = send(8);
    await until(() => held.count === 8, 'all are at work');
    for (const push of pushes) push.hangUp();
    await light.push([]);
    jest.replaceProperty(OVERLOAD, 'turnWaitMs', 50);

    const [late] = send(1);

    expect(await until(late.answer, 'it is answered')).toMatchObject({
      status: 503,
      retryAfter: '1',
      body: { code: 'UNAVAILABLE' },
    });
    held.release();
    await until(async () => (await heavy.pull()).events.length === 8, 'the others are stored');
    expect(held.count).toBe(8);
  });

  it('requests that are sent ahead are answered in order, up to 32', async () => {
    const ask = (count) => {
      const connection = openConnection(node);
      const heads = upTo(count).map((n) => requestHead(heavy, `GET /v1/sync/pull?limit=${n % 2}`));
      connection.socket.write(heads.join(''));
      return connection;
    };
    const answers = ({ received }) => received.match(/(?<=HTTP\/1.1 )\d+/g) ?? [];
    const [within, beyond] = [ask(33), ask(34)];

    await until(() => answers(within).length === 33 && beyond.closed, 'both have ended');

    expect(answers(within)).toEqual(upTo(33).map((n) => (n % 2 ? '200' : '400')));
    expect(answers(beyond)).toEqual([]);
  });

  it('a reader that takes nothing is cut off, and its request no longer counts', async () => {
    // Far more than the sockets' buffers hold, without storing that much.
    const events = [`"${'x'.repeat(32 * 1024 * 1024)}"`];
    const page = { events, cursor: { anchor: EMPTY_HEAD }, hasMore: false, head: EMPTY_HEAD };
    jest.spyOn(Pages.prototype, 'read').mockResolvedValue(page);
    jest.replaceProperty(OVERLOAD, 'stalledMs', 100);
    const left = jest.spyOn(NodeLoad.prototype, 'leave');
    const connection = openConnection(node);

    connection.socket.pause().write(requestHead(heavy, 'GET /v1/sync/pull'));
    await until(() => left.mock.calls.flat().includes(heavy.userId), 'the node has given up');

    connection.socket.resume();
    await until(() => connection.closed, 'the connection has ended');
    expect(connection.received).toMatch(/^HTTP\/1.1 200/);
    expect(connection.received.length).toBeLessThan(events[0].length);
  });
});
