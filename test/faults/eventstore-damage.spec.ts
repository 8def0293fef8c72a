import { freshDeployment } from '../support/deployment.js';
import { StandIn } from '../support/eventstore/stand-in.js';
import { newMove } from '../support/ops.js';
import { plantMarkers } from '../support/plant-markers.js';
import { PushScene } from '../support/push-scene.js';
import { fold } from '../support/replica.js';
import { erased, requestDeletion, tracesOf } from '../support/traces.js';
import { until } from '../support/until.js';

const deployment = freshDeployment('EventStoreDB');
let server: StandIn, node, phone, other, stream;

beforeEach(async () => {
  server = await StandIn.start();
  deployment.onDispose(() => server.stop());
  deployment.env.EVENTSTORE_URL = server.url;
  node = await deployment.start();
  [phone, other] = await Promise.all([node.signUp(), node.signUp()]);
  stream = `${deployment.env.EVENTSTORE_NAMESPACE}-${phone.userId}`;
  await other.send(newMove());
  await phone.send(newMove());
  await node.caughtUp();
});

/** The answers to a push, a pull and a compact pull. */
async function answersTo({ token }) {
  const answers = [
    await node.call('POST', '/v1/sync/push', { token, json: { ops: [newMove()] } }),
    await node.call('GET', '/v1/sync/pull', { token }),
    await node.call('GET', '/v1/sync/pull', { token, query: { mode: 'compact' } }),
  ];
  return answers.map(({ status, body }) => [status, body.code, body.messageKey].join(' ').trim());
}

it.each(['softDelete', 'tombstone'] as const)(
  "starts and serves the others after a %s of one user's stream, and erases that account",
  async (remove) => {
    await node.stop();
    server[remove](stream);

    node = await deployment.start();

    expect(await answersTo(phone)).toEqual(Array(3).fill('503 LOG_DAMAGED outage.streamDeleted'));
    expect(await answersTo(other)).toEqual(['200', '200', '200']);
    expect((await node.admin('GET', '/devices')).items).toHaveLength(2);
    expect((await node.admin('GET', '/projections/state/verify')).differences).toMatchObject([
      { streamId: phone.userId, kind: 'failed', replayed: { error: 'StreamDeletedError' } },
    ]);
    await requestDeletion(phone.on(node));
    await erased(deployment, phone.userId);
    expect(await tracesOf(deployment, phone.userId)).toEqual([]);
  },
);

it('takes back the folders that an erased account shared from a deleted stream', async () => {
  const { coach, pupil } = await plantMarkers(node);
  const mirrored = async () => fold((await pupil.pullAll()).events).live('flow').length;
  await until(mirrored, 'the folder is shared');
  // Mirroring that was still under way would find the erasure by itself.
  await new PushScene(deployment).caughtUp('shared-folders');
  await until(
    async () => (await deployment.sql('SELECT FROM handz.share_backlog')).length === 0,
    'nothing is left to mirror',
  );
  server.tombstone(`${deployment.env.EVENTSTORE_NAMESPACE}-${coach.userId}`);

  await requestDeletion(coach);
  await erased(deployment, coach.userId);

  await until(async () => {
    // A pass that met the deleted stream before the seal waits for its retry.
    deployment.clock.advance({ seconds: 1 });
    return (await mirrored()) === 0;
  }, 'the share is evicted');
});

it("names a foreign event in a user's stream, even one that is not JSON", async () => {
  server.write(stream, 1, 'Foreign', 'not JSON');

  expect(await answersTo(phone)).toEqual(Array(3).fill('503 LOG_DAMAGED outage.foreignEvent'));
  expect(await answersTo(other)).toEqual(['200', '200', '200']);
  await requestDeletion(phone);
  await erased(deployment, phone.userId);
});
