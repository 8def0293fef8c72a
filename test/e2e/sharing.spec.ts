import { randomUUID } from 'node:crypto';
import { SCHEMAS } from '../../src/openapi/named-schemas.js';
import { HeadStore } from '../../projections/state/head-store.js';
import { PASSWORD } from '../support/api.js';
import { sharedApns } from '../support/apns-server.js';
import { sharedDeployment } from '../support/deployment.js';
import { edit, newFlow, newFolder, newMove, op, remove, steps } from '../support/ops.js';
import { PushScene, registerPush } from '../support/push-scene.js';
import { fold } from '../support/replica.js';
import { accept, block, newLink, onItem, revoke, sendTo, unblock } from '../support/sharing-ops.js';
import { until } from '../support/until.js';

const apns = sharedApns();
const deployment = sharedDeployment();
const scene = new PushScene(deployment);
let node, coach, student, handle, jab, flow;

const live = async (user, type) => fold((await user.pullAll()).events).live(type);
const handleOf = async (user) => (await user.get('/v1/account')).handle;

async function publish(link = newLink(flow)) {
  await coach.send(link);
  return { ...link, token: (await coach.entity(link)).data.token };
}

const reportOf = ({ entityId }) =>
  until(async () => {
    const { data } = await coach.entity({ entityType: 'sentFlow', entityId });
    return data.status !== 'pending' && [data.status, data.reason].join(' ').trim();
  }, 'the sender is told');

async function deliver(to = handle) {
  const sent = sendTo(to, flow);
  expect((await coach.send(sent)).error).toBeUndefined();
  return reportOf(sent);
}

/** All that a visitor can tell of a token, in both forms. */
function seenAt(token) {
  const look = async (path) => {
    const { status, text, headers } = await node.call('GET', path + token);
    return { status, text, headers: [...headers].filter(([name]) => name !== 'date') };
  };
  return Promise.all(['/v1/links/', '/s/'].map(look));
}

/** Makes writes to one user's log fail, until the function that it gives is called. */
function breakWrites(user, when: (decide) => boolean = () => true) {
  const { write } = HeadStore.prototype;
  const spy = jest.spyOn(HeadStore.prototype, 'write').mockImplementation(function (id, ...rest) {
    const fails = id === user.userId && when(rest[0]);
    return fails ? Promise.reject(new Error('As the test says.')) : write.call(this, id, ...rest);
  });
  return () => spy.mockRestore();
}

const retriesOf = ({ userId }) =>
  deployment.sql(`SELECT FROM handz.delivery_retries WHERE sender_id = '${userId}'`);
const putOff = (sender = coach) => until(async () => (await retriesOf(sender)).length, 'put off');

beforeAll(async () => void (node = await deployment.start('all', apns.env)));
beforeEach(async () => {
  [coach, student] = await Promise.all([node.signUpVerified('pro'), node.signUp()]);
  handle = await handleOf(student);
  jab = newMove({ links: ['https://video.example/jab'] });
  flow = newFlow({ nodes: steps(jab) });
  await coach.push([jab, flow]);
});
afterEach(() => jest.restoreAllMocks());

describe('a share link', () => {
  it('shows anyone the flow as it is now, with a name and no id or address', async () => {
    const hook = { ...newMove({ name: 'Hook', notes: 'Pivot' }), opId: undefined };
    await node.admin('POST', '/catalog', { ops: [hook] });
    const { token } = await publish();
    await node.ok('GET', `/v1/links/${token}`);
    await coach.call('PATCH', '/v1/account', { json: { displayName: 'Coach' } });
    await coach.send(edit(flow, 1, { name: 'Renamed', nodes: steps(jab, hook) }));

    const [json, page] = await seenAt(token);

    expect(SCHEMAS.get('SharedFlow')!.parse(JSON.parse(json.text))).toEqual({
      flow: {
        name: 'Renamed',
        edges: [],
        nodes: [1, 2].map((n) => ({ id: `n${n}`, moveId: `m${n}` })),
      },
      moves: [
        { id: 'm1', name: 'Jab', links: ['https://video.example/jab'] },
        { id: 'm2', name: 'Hook', notes: 'Pivot' },
      ],
      sender: { displayName: 'Coach' },
      deepLink: `handz://link?token=${token}`,
    });
    expect(json.text + page.text).not.toMatch(/[0-9a-f]{8}-[0-9a-f]{4}|@example|user_\d/);
    expect(page.headers).toContainEqual(['cache-control', 'no-store']);
  });

  it.each([
    ['it is revoked', (link) => coach.send(revoke(link))],
    ['its flow is deleted', () => coach.send(remove(flow, 1))],
    ['its owner is disabled', () => node.admin('POST', `/users/${coach.userId}/disable`)],
    [
      'its owner is gone',
      () => coach.call('DELETE', '/v1/account', { json: { password: PASSWORD } }),
    ],
  ])('looks unknown as soon as %s, and leaves what was accepted', async (_, end) => {
    const link = await publish();
    await student.send(accept(link.token));

    await end(link);

    const seen = await seenAt(link.token);
    expect(seen.map(({ status }) => status)).toEqual([404, 404]);
    expect([await seenAt('0'.repeat(32)), await seenAt('%00')]).toEqual([seen, seen]);
    expect((await student.send(accept(link.token))).error.code).toBe('LINK_NOT_FOUND');
    expect(await live(student, 'inboxItem')).toMatchObject([
      { data: { flow: { name: 'Counters' } } },
    ]);
  });

  it('says so once its flow has outgrown an inbox', async () => {
    const { token } = await publish();
    await coach.send(edit(jab, 1, { notes: 'x'.repeat(260_000) }));

    const [json, page] = await seenAt(token);

    expect([JSON.parse(json.text).code, page.status]).toEqual(['FLOW_TOO_LARGE', 409]);
    expect((await student.send(accept(token))).error.code).toBe('ENTITY_TOO_LARGE');
  });

  it("fails alone when its owner's log cannot be read, as does an invitation of that user", async () => {
    const [link, folder] = [await publish(), newFolder()];
    const payload = { action: 'invite', folderId: folder.entityId, toHandle: handle, role: 'read' };
    const share = { entityType: 'folderShare', entityId: randomUUID() };
    const [accepted, invitation] = [accept(link.token), op('SHARE_OP', share, { payload })];
    const outcomes = async (user, ops) =>
      (await user.push(ops)).results.map(({ status, error }) => error?.code ?? status);

    let mend = breakWrites(coach);
    expect(await outcomes(student, [accepted, newMove()])).toEqual([
      'OTHER_USER_UNAVAILABLE',
      'applied',
    ]);
    mend();
    mend = breakWrites(student);
    expect(await outcomes(coach, [folder, invitation])).toEqual([
      'applied',
      'OTHER_USER_UNAVAILABLE',
    ]);
    mend();

    expect(await outcomes(student, [accepted])).toEqual(['applied']);
    expect(await outcomes(coach, [invitation])).toEqual(['applied']);
  });

  it('keeps its token from the logs and the analysts', async () => {
    const { token } = await publish();
    await Promise.all([seenAt(token), student.send(accept(token))]);

    const feed = JSON.stringify(await node.feed());

    expect(feed).toContain('shareLink');
    expect(feed + node.logged.join()).not.toMatch(new RegExp(`${token}|Counters`));
  });

  it('keeps one token when resent, and clears the rows of dead links a day later', async () => {
    const [kept, revoked] = [await publish(), await publish()];
    await coach.push([revoke(revoked), newLink(newFlow())]);
    expect((await publish(kept)).token).toBe(kept.token);
    deployment.clock.advance({ days: 2 });
    await coach.refresh();

    const last = await publish();

    const rows = await deployment.sql(
      'SELECT token FROM handz.share_tokens WHERE user_id = $1',
      coach.userId,
    );
    expect(rows.map(({ token }) => token).sort()).toEqual([kept.token, last.token].sort());
  });
});

describe('a flow sent to a handle', () => {
  it('arrives as it was when sent, and tells the sender nothing of the account', async () => {
    const sent = sendTo(handle, flow);
    await coach.push([sent, edit(flow, 1, { name: 'Too late' })]);

    expect(await reportOf(sent)).toBe('delivered');
    const [{ data }] = await live(student, 'inboxItem');
    expect(data).toMatchObject({
      via: 'send',
      flow: { name: 'Counters' },
      moves: [{ name: 'Jab' }],
    });
    expect(JSON.stringify(await coach.pullAll())).not.toContain(student.userId);
    expect(JSON.stringify(await student.pullAll())).not.toMatch(`${coach.userId}|${flow.entityId}`);
  });

  it('is not delivered to a full inbox, and not later either', async () => {
    const { token } = await publish();
    const items = Array.from({ length: 10 }, () => accept(token));
    await student.push(items);

    expect(await deliver()).toBe('notDelivered INBOX_FULL');
    await student.send(onItem(items[0], 'dismiss'));
    await replayFeed();
    expect(await live(student, 'inboxItem')).toHaveLength(9);
  });

  it('arrives once when the worker fails between the delivery and the report', async () => {
    const mend = breakWrites(coach, (decide) => String(decide).includes('decideReport'));
    const sent = sendTo(handle, flow);
    await coach.send(sent);
    await putOff();
    const [item] = await live(student, 'inboxItem');
    await student.send(onItem(item, 'dismiss'));

    mend();
    await replayFeed();
    deployment.clock.advance({ seconds: 30 });

    expect(await reportOf(sent)).toBe('delivered');
    expect(await live(student, 'inboxItem')).toEqual([]);
    await until(
      async () => !(await deployment.sql('SELECT FROM handz.delivery_retries')).length,
      'done',
    );
  });

  it('waits for an inbox that is broken, and holds up no other', async () => {
    const other = await handleOf(await node.signUp());
    let tries = 0;
    const mend = breakWrites(student, (decide) => {
      if (String(decide).includes('decideDelivery')) tries++;
      return true;
    });
    const sends = [1, 2, 3].map(() => sendTo(handle, flow));
    await coach.push(sends);

    expect(await deliver(other)).toBe('delivered');
    // Each try may take as long as a timeout does.
    expect(tries).toBe(1);
    mend();
    deployment.clock.advance({ seconds: 30 });
    for (const sent of sends) expect(await reportOf(sent)).toBe('delivered');
  });

  it("is tried again while an earlier sender's log cannot be read", async () => {
    const earlier = await node.signUpVerified('pro');
    await earlier.push([jab, flow]);
    const mend = breakWrites(student);
    await earlier.send(sendTo(handle, flow));
    await putOff(earlier);
    deployment.clock.advance({ seconds: 1 });
    const sent = sendTo(handle, flow);
    await coach.send(sent);
    await putOff();
    await node.caughtUp();
    mend();
    const adapter = Object.getPrototypeOf(scene.log);
    const { read } = adapter;
    jest.spyOn(adapter, 'read').mockImplementation(function (id, ...rest) {
      return id === earlier.userId ? Promise.reject(new Error()) : read.call(this, id, ...rest);
    });

    deployment.clock.advance({ seconds: 30 });

    expect(await reportOf(sent)).toBe('delivered');
    jest.restoreAllMocks();
    deployment.clock.advance({ seconds: 30 });
    await until(async () => (await live(student, 'inboxItem')).length === 2, 'both have come');
  });

  it('is stopped by a block, as is an invitation, whatever handle the sender takes', async () => {
    const folder = newFolder();
    const payload = { action: 'invite', folderId: folder.entityId, toHandle: handle, role: 'read' };
    const invitation = op(
      'SHARE_OP',
      { entityType: 'folderShare', entityId: randomUUID() },
      { payload },
    );
    const blocked = block({ handle: await handleOf(coach) });
    await Promise.all([student.send(blocked), coach.send(folder)]);
    await node.ok('PATCH', '/v1/account', { token: coach.token, json: { handle: 'someone_new' } });

    expect(await deliver()).toBe('notDelivered NOT_ACCEPTED');
    expect((await coach.send(invitation)).error.code).toBe('USER_NOT_FOUND');
    await student.send(unblock(blocked));
    expect(await deliver()).toBe('delivered');
    expect((await coach.send(invitation)).status).toBe('applied');
  });

  it('cannot be one that the sender has from a shared folder', async () => {
    const folder = newFolder();
    const share = { entityType: 'folderShare', entityId: randomUUID() };
    const payload = {
      action: 'invite',
      folderId: folder.entityId,
      toHandle: handle,
      role: 'write',
    };
    await coach.push([
      folder,
      edit(flow, 1, { folderId: folder.entityId }),
      op('SHARE_OP', share, { payload }),
    ]);
    await node.admin('POST', `/users/${student.userId}/verify-email`);
    await until(() => student.entity(share), 'invited');
    await student.send(op('SHARE_OP', share, { payload: { action: 'accept' } }));
    await until(() => student.entity(flow), 'mirrored');

    const { results } = await student.push([newLink(flow), sendTo(await handleOf(coach), flow)]);

    expect(results.map(({ error }) => error.code)).toEqual(['SHARE_READ_ONLY', 'SHARE_READ_ONLY']);
  });
});

describe('the push for a new item', () => {
  it('links to the item, and its badge counts those that are unread', async () => {
    const token = await registerPush(student);
    for (let sent = 0; sent < 2; sent++) await deliver().then(() => scene.pass({ seconds: 60 }));
    const [first, second] = await live(student, 'inboxItem');
    await student.push([onItem(first, 'read'), onItem(second, 'save')]);
    await deliver().then(() => scene.pass({ seconds: 60 }));

    const alerts = apns.accepted(token).map(({ payload }) => payload);

    expect(alerts.map(({ aps }) => aps.badge)).toEqual([1, 2, 1]);
    expect(alerts.map(({ link }) => link)).toContain(`handz://inbox?highlight=${first.entityId}`);
  });

  it('is not sent after quiet hours if the sender was blocked in them', async () => {
    await scene.passTo(23);
    await Promise.all([coach.refresh(), student.refresh()]);
    const token = await registerPush(student);
    await deliver();
    await student.send(block({ handle: await handleOf(coach) }));

    await scene.passTo(12);

    expect(apns.accepted(token)).toEqual([]);
  });
});

describe('on EventStoreDB', () => {
  const other = sharedDeployment('EventStoreDB');

  it('a link opens until it is revoked, and each send arrives once', async () => {
    const api = await other.start();
    [coach, student] = await Promise.all([api.signUpVerified('pro'), api.signUp()]);
    handle = await handleOf(student);
    await coach.push([jab, flow]);
    const link = await publish();
    const item = accept(link.token);

    await student.push([item, onItem(item, 'save')]);
    await coach.send(revoke(link));
    expect(await deliver()).toBe('delivered');
    await other.sql("DELETE FROM handz.reactor_checkpoints WHERE name = 'inbox'");
    expect(await deliver()).toBe('delivered');

    expect((await api.call('GET', `/s/${link.token}`)).status).toBe(404);
    expect(await live(student, 'inboxItem')).toHaveLength(3);
    expect(await live(student, 'flow')).toMatchObject([{ data: { name: 'Counters' } }]);
  });
});

/** The worker dies before it has saved its checkpoint, and so sees every event again. */
async function replayFeed() {
  await coach.send(newMove());
  await scene.caughtUp('inbox');
  await deployment.sql("DELETE FROM handz.reactor_checkpoints WHERE name = 'inbox'");
  await scene.caughtUp('inbox');
}
