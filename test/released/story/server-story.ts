import { randomUUID } from 'node:crypto';
import { invite, shareOp } from '../../simulation/share-bench.js';
import { ADMIN_TOKEN, PASSWORD, type Api, type Device } from '../../support/api.js';
import type { Authority } from '../../support/app-store/authority.js';
import { DAY, StoreSubscription } from '../../support/app-store/store-subscription.js';
import { TRANSACTIONS } from '../../support/app-store/store-subscription.js';
import type { Deployment } from '../../support/deployment.js';
import { create, edit, follow, newFlow, newFolder, newMove, op } from '../../support/ops.js';
import { remove, resolve, restore, steps } from '../../support/ops.js';
import { drill, iso, item } from '../../support/practice-ops.js';
import { accept, block, newLink, onItem, sendTo } from '../../support/sharing-ops.js';
import { until } from '../../support/until.js';
import { attached, createUpload, patch, video } from '../../support/videos.js';

/** Text that a careless store would cut, escape or normalise. */
const AWKWARD = 'Chin down, 顎を引く 🥊\n"quoted" \\ \u0000 e\u0301';

/** The server reads only the first bytes of an avatar. */
const PNG = Buffer.from('89504e470d0a1a0a0000000d49484452', 'hex');

/**
 * Forty days of a coach, a student and one who leaves, which end now. A new entity type or event
 * type needs a line here, in the coach's log, before the next release is frozen.
 */
export class ServerStory {
  coach!: Device;
  student!: Device;
  leaver!: Device;
  readonly camp = newFolder();
  readonly jab = newMove({ notes: AWKWARD, tags: ['lead'], fromANewerApp: { kept: [1.5, null] } });
  readonly flow = newFlow({ folderId: this.camp.entityId, nodes: steps(this.jab) });

  constructor(
    private readonly deployment: Deployment,
    private readonly node: Api,
    private readonly authority: Authority,
  ) {}

  async play() {
    const { clock } = this.deployment;
    clock.time = Date.now() - 40 * DAY;
    [this.coach, this.student, this.leaver] = [
      await this.join('coach'),
      await this.join('student'),
      await this.join('leaver'),
    ];
    await this.library();
    await this.whatExpires();
    clock.time = Date.now();
    for (const user of [this.coach, this.student, this.leaver]) await user.refresh();
    await this.hears(this.coach, 'MEDIA_SWEPT');
    await this.hears(this.coach, 'NOTICES_EXPIRED');
    await this.account();
    await this.practice();
    await this.inbox();
    await this.sharedFolder();
    await this.notices();
    await this.erasure();
    return this;
  }

  private async join(name: string) {
    const user = await this.node.signUpVerified('pro');
    const json = { displayName: name, handle: `the_${name}` };
    await this.node.ok('PATCH', '/v1/account', { token: user.token, json });
    return user;
  }

  private async library() {
    const { coach, camp, jab, flow } = this;
    const [cross, hook] = [newMove({ name: 'Cross' }), newMove({ name: 'Hook' })];
    await given(coach, [camp, jab, flow, cross, hook], { atomic: true });
    await given(coach, [
      edit(cross, 1, { notes: 'Turn the hip' }),
      op('REVERT', cross, { baseRevision: 2, payload: { toRevision: 1 } }),
      remove(cross, 3),
      restore(cross),
      op('RECOVER', newMove(), { payload: { eventId: randomUUID(), data: { name: 'Slip' } } }),
      edit(flow, 1, { notes: 'Slip, then cross' }),
      edit(hook, 1, { notes: 'Elbow up' }),
    ]);
    const stale = edit(flow, 1, { notes: 'Parry, then hook' });
    const [, , settled] = await given(coach, [
      stale,
      follow(stale, { name: 'Parries' }),
      edit(hook, 1, { notes: 'Elbow down' }),
      edit(cross, 1, { tags: ['rear'] }, { onConflict: 'merge' }),
      edit(cross, 1, { tags: ['lead'] }, { onConflict: 'serverWins' }),
    ]);
    await given(coach, [resolve(settled.conflictId, 'keepMine')]);
    await this.node.admin('POST', '/catalog', { ops: [newMove({ name: 'Teep' })] });
  }

  private async whatExpires() {
    const orphan = await attached(this.coach, video(64, 1));
    await given(this.coach, [remove(orphan.move, 1)]);
    await this.notice({ expiresAt: iso(this.deployment.clock.now() + DAY) });
    await this.node.caughtUp();
  }

  private async account() {
    const { coach, node } = this;
    const apple = new StoreSubscription(this.authority, this.deployment.clock, {
      appAccountToken: coach.userId,
    });
    await node.ok('POST', TRANSACTIONS, { token: coach.token, json: apple.charge().purchase() });
    await attached(coach, video(256));
    await patch(coach, (await createUpload(coach, video(96, 3))).body.uploadId, 0, video(48, 3));
    const { token } = coach;
    const headers = { 'content-type': 'image/png' };
    await node.ok('PUT', '/v1/account/avatar', { token, body: PNG, headers });
    await node.ok('PUT', '/v1/push/token', { token, json: { token: 'ab'.repeat(32) } });
    await node.admin('PUT', '/channels/gym', { enabled: true });
    const unwanted = newMove({ name: 'Spinning backfist' });
    await given(coach, [
      unwanted,
      remove(unwanted, 1),
      create('settings', { builderMode: 'outline', timeZone: 'Europe/Madrid' }, coach.userId),
      create('notificationPreferences', { categoryEnabled: { streak: false } }, coach.userId),
    ]);
  }

  private async practice() {
    const { coach, flow } = this;
    const now = this.deployment.clock.now();
    const [flowId, path] = [flow.entityId, ['n0']];
    const session = drill(flow, now - DAY, { items: [item({ path })] });
    await given(coach, [
      session.set().rest().op(),
      session.set(1).end().op(),
      create('gameplan', { name: 'Title fight', items: [{ flowId, path, everyDays: 2 }] }),
      create('plannedSession', { name: 'Pads', at: iso(now + DAY), flowId }),
      create('reminderState', { snoozes: { maintenance: iso(now + DAY) } }, coach.userId),
    ]);
  }

  private async inbox() {
    const { coach, student, flow } = this;
    const move = newMove({ name: 'Low kick' });
    const own = newFlow({ name: 'Kicks', nodes: steps(move) });
    const link = newLink(own);
    await given(student, [move, own, link, sendTo('the_coach', own)]);
    await this.hears(coach, 'INBOX_DELIVERED');
    const accepted = accept((await student.entity(link)).data.token);
    await given(coach, [accepted, onItem(accepted, 'save'), newLink(flow)]);
    await given(coach, [sendTo('the_student', flow)]);
    await this.hears(coach, 'DELIVERY_REPORTED');
  }

  private async sharedFolder() {
    const { coach, student, leaver, camp, flow } = this;
    for (const [user, handle] of [
      [student, 'the_student'],
      [leaver, 'the_leaver'],
    ] as const) {
      const invitation = invite(camp, handle);
      await given(coach, [invitation]);
      await until(() => user.entity(invitation), 'the invitation has come');
      await given(user, [shareOp(invitation.entityId, { action: 'accept' })]);
      const { revision } = await until(() => user.entity(flow), 'the flow is mirrored');
      const shareId = invitation.entityId;
      await given(user, [edit(flow, revision, { notes: `By ${handle}` }, { shareId })]);
    }
    const bystander = await this.join('bystander');
    await given(coach, [block({ handle: (await bystander.get('/v1/account')).handle })]);
  }

  private async notices() {
    const [seen, withdrawn] = [await this.notice(), await this.notice()];
    await this.notice();
    await this.notice({ target: { everyone: true } });
    await given(this.coach, [op('ACK_NOTICE', { entityType: 'notice', entityId: seen.id })]);
    await this.node.ok('DELETE', `/v1/admin/notices/${withdrawn.id}`, { token: ADMIN_TOKEN });
  }

  private async erasure() {
    const { token, userId } = this.leaver;
    await this.node.ok('DELETE', '/v1/account', { token, json: { password: PASSWORD } });
    await this.hears(this.coach, 'PARTICIPANT_ERASED');
    await until(async () => {
      const users = await this.deployment.sql('SELECT FROM handz.users WHERE id = $1', userId);
      return users.length === 0;
    }, 'the account is erased');
  }

  private notice(fields = {}) {
    return this.node.admin('POST', '/notices', {
      channel: 'general',
      messageId: randomUUID(),
      target: { userId: this.coach.userId },
      payload: { title: 'Sparring at six' },
      ...fields,
    });
  }

  private hears(user: Device, type: string) {
    return until(
      async () => (await user.pullAll()).events.some((event) => event.type === type),
      `the log has ${type}`,
    );
  }
}

async function given(user: Device, ops: object[], rest = {}) {
  const { results } = await user.push(ops, rest);
  expect(results.filter(({ error }) => error)).toEqual([]);
  return results;
}
