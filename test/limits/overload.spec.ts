import { openStream } from '../support/event-stream.js';
import { newMove } from '../support/ops.js';
import { upTo } from '../support/records.js';
import { until } from '../support/until.js';
import { createUpload, TUS, video } from '../support/videos.js';
import { answerOn, openConnection, requestHead, unfinishedPush } from './raw-request.js';
import { smallNode } from './small-node.js';

const MIB = 1024 * 1024;

const small = smallNode();
const answered = (pushes) => pushes.filter((push) => push.answer());
const refusal = ({ status, retryAfter, body }) => `${status} ${body.code}, retry in ${retryAfter}`;
const OVER_SHARE = '429 RATE_LIMITED, retry in 1';
const OVERLOADED = '503 UNAVAILABLE, retry in 1';
let users;

beforeAll(async () => {
  users = await Promise.all(upTo(32).map(() => small.node.signUp()));
});

async function finishAll(pushes) {
  for (const push of pushes) push.finish();
  await until(() => answered(pushes).length === pushes.length, 'every push is answered', 90_000);
  for (const push of pushes) push.hangUp();
}

describe('ordinary load', () => {
  it('is not shed: 32 users who push 50 ops at once, beside their idle streams', async () => {
    const streams = await Promise.all(
      users.flatMap((user) => [openStream(user), openStream(user)]),
    );

    await Promise.all(users.map((user) => user.push(upTo(50).map(() => newMove()))));

    await until(() => streams.every((it) => it.oplogIds().length === 50), 'each stream has them');
    for (const { response } of streams) response.destroy();
  });

  it('is not shed for idle streams, which count as no request and hold no turn', async () => {
    const user = await small.node.signUp();
    const streams = [];
    while (streams.length < 300) {
      streams.push(...(await Promise.all(upTo(100).map(() => openStream(user)))));
    }

    await user.send(newMove());

    await until(() => streams.every((it) => it.oplogIds().length === 1), 'each stream has it');
    for (const { response } of streams) response.destroy();
  });
});

describe('one heavy user', () => {
  it('gets 429 past 256 requests, while another is served', async () => {
    const [heavy, light] = users.splice(0, 2);
    const pushes = upTo(260).map(() => unfinishedPush(heavy, []));

    await until(() => answered(pushes).length >= 4, 'some are refused');

    expect((await light.send(newMove())).status).toBe('applied');
    expect(answered(pushes).map((push) => refusal(push.answer()))).toEqual(
      Array(4).fill(OVER_SHARE),
    );
    for (const push of pushes) push.hangUp();
    await until(() => heavy.push([]), 'hanging up has freed its places');
  });

  it('gets 429 past half of the memory, while another sends a full push', async () => {
    const [heavy, light] = users.splice(0, 2);
    const pushes = upTo(30).map(() => unfinishedPush(heavy, [], 2 * MIB));
    await Promise.all(pushes.map(({ sent }) => sent));
    await until(() => answered(pushes).length >= 4, 'some are refused');
    const full = unfinishedPush(light, [newMove()], 8 * MIB);

    await finishAll([full]);

    expect(full.answer().body.results[0].status).toBe('applied');
    expect(new Set(answered(pushes).map((push) => refusal(push.answer())))).toEqual(
      new Set([OVER_SHARE]),
    );
    await finishAll(pushes);
  });

  it('gets 429 past 16 transfers of video', async () => {
    const user = await small.node.signUp('pro');
    const { uploadId } = (await createUpload(user, video(100))).body;
    const head = requestHead(user, `PATCH /v1/uploads/${uploadId}`, {
      ...TUS,
      'upload-offset': 0,
      'content-type': 'application/offset+octet-stream',
      'content-length': 100,
    });
    const connections = upTo(17).map(() => openConnection(small.node));

    for (const { socket } of connections) socket.write(head);
    await until(() => connections.some(answerOn), 'one is refused');

    await user.push([]);
    expect(connections.map(answerOn).filter(Boolean).map(refusal)).toEqual([OVER_SHARE]);
    for (const { socket } of connections) socket.destroy();
  });
});

describe('many heavy users', () => {
  it('get 503 past the memory, lose nothing that was acknowledged, and are served again', async () => {
    const [light, ...heavy] = users.splice(0, 21);
    const pushes = heavy.map((user) => ({ user, ...unfinishedPush(user, [newMove()], 8 * MIB) }));
    await Promise.all(pushes.map(({ sent }) => sent));
    await until(() => answered(pushes).length >= 9, 'those that do not fit are refused');

    expect((await light.send(newMove())).status).toBe('applied');
    expect((await small.node.call('GET', '/health/ready')).status).toBe(200);
    await finishAll(pushes);

    const shed = pushes.filter((push) => push.answer().status !== 200);
    expect(new Set(shed.map((push) => refusal(push.answer())))).toEqual(new Set([OVERLOADED]));
    expect(shed.length).toBeLessThan(pushes.length);
    for (const push of pushes) {
      const { status, oplogId, replayed = false } = await push.user.send(push.ops[0]);
      expect([status, oplogId, replayed]).toEqual(['applied', 51, !shed.includes(push)]);
    }
  });

  it('leave no memory counted, so the costliest body fits afterwards', async () => {
    const body = `{"ops":[],"more":[0${',0'.repeat(999_995)}]}`.padEnd(8 * MIB);

    expect((await users[0].call('POST', '/v1/sync/push', { body })).status).toBe(200);
  });
});
