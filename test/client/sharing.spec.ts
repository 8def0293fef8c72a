import { spanish } from '../../client/src/languages/es.js';
import { createPractice } from '../../client/src/practice/index.js';
import { createSharing } from '../../client/src/sharing/index.js';
import { runExample } from '../support/run-example.js';
import { until } from '../support/until.js';
import { backUp } from './back-up.js';
import { follow, phonesOnServer, type Phone } from './phone.js';

const gym = phonesOnServer();
let coach: Phone, student: Phone, flowId: string;

const of = (phone: Phone) => createSharing(phone.client);
const dataOf = async (list) => (await list.list()).map(({ data }) => data);

async function handleOf({ userId }: Phone) {
  const [row] = await gym.deployment.sql('SELECT handle FROM handz.users WHERE id = $1', userId);
  return row.handle as string;
}

async function saveFlow({ client }: Phone) {
  const jab = await client.moves.save({ name: 'Jab' });
  return (await client.flows.save({ name: 'Counters', nodes: [{ id: 'a', moveId: jab.id }] })).id;
}

async function publish() {
  const { links, outcome } = of(coach);
  const queued = await links.create(flowId);
  await outcome(queued);
  return { id: queued.id, url: links.urlOf((await links.get(queued.id))!.data)! };
}

async function receive() {
  const queued = await of(student).inbox.accept((await publish()).url);
  await of(student).outcome(queued);
  return queued.id;
}

const reportOf = ({ id }) =>
  until(async () => {
    const { data } = (await of(await coach.sync()).sent.get(id))!;
    return data.status !== 'pending' && data;
  }, 'the sender is told');

beforeEach(async () => {
  [coach, student] = await Promise.all([gym.signedUp(), gym.signedUp()]);
  await gym.server.admin('POST', `/users/${coach.userId}/verify-email`);
  await coach.sync();
  flowId = await saveFlow(coach);
});

describe('share links in the client', () => {
  it('queues a link to an unsent flow on a weak signal, and gives its address after a sync', async () => {
    coach.offline = true;
    const queued = await of(coach).links.create(flowId);
    expect(await of(coach).outcome(queued)).toEqual({ state: 'waiting' });
    expect(of(coach).links.urlOf((await dataOf(of(coach).links))[0])).toBeNull();

    coach.offline = false;
    await coach.restart().then(() => coach.sync());

    const url = of(coach).links.urlOf((await dataOf(of(coach).links))[0])!;
    const guest = of(gym.guest());
    expect(await guest.links.open(url)).toMatchObject({ flow: { name: 'Counters' } });
    await expect(guest.inbox.accept(url)).rejects.toMatchObject({ code: 'ACCOUNT_REQUIRED' });
  });

  it('gives an address as the docs show', async () => {
    const given = { client: coach.client, flowId, createSharing };

    const url = await runExample('docs/sharing.md', given, 'url');

    expect(await (await fetch(url.replace(/^.*(?=\/s\/)/, gym.server.url))).text()).toContain(
      'Counters',
    );
  });

  it('neither makes nor revokes a link offline', async () => {
    const { id } = await publish();
    const { links } = of(coach);

    coach.client.sync.setConditions({ network: 'none' });

    await expect(links.create(flowId)).rejects.toMatchObject({ code: 'UNREACHABLE' });
    await expect(links.revoke(id)).rejects.toMatchObject({ code: 'UNREACHABLE' });
    expect(await coach.client.queue.get()).toEqual([]);
  });

  it('shows a revoked link for as long as it opens', async () => {
    const { id, url } = await publish();

    await of(coach).links.revoke(id);

    expect(await of(coach).links.list()).toMatchObject([{ id, status: 'Saved locally' }]);
    await coach.sync();
    expect(await of(coach).links.list()).toEqual([]);
    await expect(of(student).links.open(url)).rejects.toMatchObject({ code: 'LINK_NOT_FOUND' });
    expect(await of(student).outcome(await of(student).inbox.accept(url))).toMatchObject({
      state: 'rejected',
      error: { code: 'LINK_NOT_FOUND' },
    });
  });

  it('revokes again a link that a restored server has brought back', async () => {
    const { id, url } = await publish();
    const restore = await backUp(gym.deployment);
    await of(coach).links.revoke(id);
    await publish();

    await restore(coach);
    await coach.sync();

    await expect(of(coach).links.open(url)).rejects.toMatchObject({ code: 'LINK_NOT_FOUND' });
    expect([await of(coach).links.list(), coach.status.setAsideCount]).toEqual([[], 0]);
  });

  it('refuses at once a fourth link on Free, and any from an unverified account', async () => {
    for (let made = 0; made < 3; made++) await of(coach).links.create(flowId);
    const theirs = await saveFlow(await student.sync());

    await expect(of(coach).links.create(flowId)).rejects.toMatchObject({
      code: 'LINK_CAP_REACHED',
    });
    await expect(of(student).links.create(theirs)).rejects.toMatchObject({ gate: 'account' });
    await of(coach).inbox.send(flowId, 'anyone');
  });
});

describe('the inbox in the client', () => {
  it('counts what is unread, and saves offline one copy however often it is asked', async () => {
    const { inbox } = of(student);
    const summary = follow(inbox.summary.watch());
    const id = await receive();
    await summary.reaches({ count: 1, unread: 1, cap: 10 });

    await inbox.save(id);
    await inbox.save(id);

    await summary.reaches({ count: 1, unread: 0, cap: 10 });
    await student.sync();
    const { savedFlowId } = (await inbox.get(id))!.data;
    expect((await student.client.flows.list()).map((flow) => flow.id)).toEqual([savedFlowId]);
    expect(await student.names('move')).toEqual(['Jab']);
    expect(student.status.pendingCount).toBe(0);
  });

  it('keeps an item that was dismissed behind a save which the server refuses', async () => {
    const { inbox } = of(student);
    const id = await receive();
    await inbox.save(id);
    await inbox.dismiss(id);
    const tablet = await student.another();
    await Promise.all([saveFlow(tablet), saveFlow(tablet)]).then(() => tablet.sync());

    await student.client.sync.now();

    expect(await inbox.list()).toHaveLength(1);
    await expect(inbox.save(id)).rejects.toMatchObject({ code: 'FLOW_CAP_REACHED' });
    await inbox.dismiss(id);
    await student.client.sync.now();
    expect(await of(await tablet.sync()).inbox.list()).toEqual([]);
  });

  it('tells a sender what was delivered, until the recipient blocks them', async () => {
    const { inbox, sent } = of(coach);
    const handle = await handleOf(student);
    const send = async () => sent.describe(await reportOf(await inbox.send(flowId, `@${handle}`)));
    expect(await send()).toBe(`Delivered to @${handle}.`);
    const [item] = await of(await student.sync()).inbox.list();

    const blocked = await of(student).blocks.block({ itemId: item.id });
    await student.sync();
    coach.client.language.set(spanish);

    expect(await send()).toBe(`No se ha entregado a @${handle}.`);
    await of(student).outcome(await of(student).blocks.unblock(blocked.id));
    expect(await send()).toBe(`Entregado a @${handle}.`);
    expect([await inbox.list(), coach.status.pendingCount]).toEqual([[], 0]);
  });

  it('sends a flow as it was when sent offline, without what is written before the sync', async () => {
    const { client } = coach;
    const [jab] = await client.moves.list();
    const sent = await of(coach).inbox.send(flowId, await handleOf(student));

    await client.flows.save({ id: flowId, notes: 'Private' });
    await client.moves.save({ id: jab.id, notes: 'Private' });

    await reportOf(sent);
    const [item] = await dataOf(of(await student.sync()).inbox);
    expect([item.flow.notes, item.moves]).toEqual([undefined, [{ id: 'm1', name: 'Jab' }]]);
    expect(await client.flows.get(flowId)).toMatchObject({
      data: { notes: 'Private' },
      status: 'Saved',
    });
  });

  it('tells Free to save an item before practising it, and lets Pro practise it', async () => {
    const practice = createPractice(student.client);
    const items = [{ title: 'Jab', path: ['n1'], sets: 1, setSeconds: 30, restSeconds: 0 }];
    const request = { inboxItemId: await receive(), items };
    await expect(practice.start(request)).rejects.toMatchObject({ code: 'SAVE_TO_PRACTICE' });

    await gym.server.admin('POST', `/users/${student.userId}/plan`, { plan: 'pro' });
    await student.sync().then(() => practice.start(request));
    await student.sync();

    const [started] = (await student.events()).at(-1).changes;
    expect(started).toMatchObject({
      entityType: 'practiceSession',
      data: { inboxItemId: request.inboxItemId },
    });
  });
});
