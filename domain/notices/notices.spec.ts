import { randomUUID } from 'node:crypto';
import { PureUser } from '../../test/support/pure-user.js';
import { compareVersions } from './app-version.js';
import { GENERAL } from './channel.js';
import { composeNotice } from './compose-notice.js';
import { decideExpiry, decidePublication, heldNotices } from './decide-notice.js';
import { shownNotices } from './shown-notices.js';

const PHONE = { id: randomUUID(), platform: 'iOS', appVersion: '2.10.0' };
const DAY = 86_400_000;

/** A user to whom notices are published, and whose ops come from `PHONE`. */
class Reader extends PureUser {
  private sequence = 0;

  publish(messageId, request = {}, channel = {}, devices = []) {
    const whole = { messageId, target: { userId: this.userId }, payload: {}, ...request };
    const when = { now: this.now, sequence: ++this.sequence };
    const notice = composeNotice({ ...GENERAL, ...channel }, whole, devices, when);
    const id = randomUUID();
    const decided = decidePublication(this.context(0), id, notice);
    this.store(decided.events);
    return { id, ...decided };
  }

  context(clockSkew) {
    return { ...super.context(clockSkew), deviceId: PHONE.id };
  }

  acknowledge(entityId) {
    return this.send({ opId: randomUUID(), opType: 'ACK_NOTICE', entityType: 'notice', entityId });
  }

  shown(device: object = PHONE) {
    return shownNotices(heldNotices(this.state), device, this.now, new Map()).map(
      (it) => it.messageId,
    );
  }
}

describe('app versions', () => {
  it.each([
    ['2.10', '2.9', 1],
    ['2', '2.0.0', 0],
    ['v1.02.3-beta (77)', '1.2.3', 0],
    ['9.9.9', '10', -1],
    ['nightly', '1', NaN],
  ])('compare %s with %s as %d', (a, b, sign) => {
    expect(Math.sign(compareVersions(a, b))).toBe(sign);
  });
});

describe('a device', () => {
  it('is within bounds that it equals, and outside those that it tells nothing about', () => {
    const user = new Reader();
    user.publish('exact', { minAppVersion: '2.10', maxAppVersion: '2.10' });
    user.publish('older', { maxAppVersion: '2.9' });
    user.publish('ios', { platforms: ['IOS'] });
    user.publish('any');

    expect([user.shown(), user.shown({})]).toEqual([['exact', 'ios', 'any'], ['any']]);
  });

  it('shows a notice for 30 days, and only then is it removed', () => {
    const user = new Reader();
    const { id } = user.publish('a');
    const state = () => [user.shown(), decideExpiry(user.context(0), [id]).events.length];

    user.now += 30 * DAY - 1;
    expect(state()).toEqual([['a'], 0]);
    user.now += 1;
    expect(state()).toEqual([[], 1]);
  });

  it('counts a backlog among the notices that are for it, acknowledged ones too', () => {
    const user = new Reader();
    user.publish('older', {}, { backlog: 1 });
    const { id } = user.publish('newer', { platforms: ['ios'] }, { backlog: 1 });
    user.publish('android', { platforms: ['android'] }, { backlog: 1 });
    user.publish('other channel', {}, { name: 'tips' });

    expect(user.shown()).toEqual(['newer', 'other channel']);
    user.acknowledge(id);
    expect([user.shown(), user.shown({})]).toEqual([['other channel'], ['older', 'other channel']]);
  });
});

describe('publishing', () => {
  const device = (id, seen, rest = {}) => ({
    id,
    signedIn: true,
    online: false,
    lastSeenAt: new Date(seen),
    ...rest,
  });

  it('chooses the latest device among those that are signed in and within the bounds', () => {
    const devices = [
      device('early', 1, { platform: 'ios' }),
      device('late', 2, { platform: 'ios' }),
      device('gone', 3, { platform: 'ios', signedIn: false }),
      device('android', 4),
    ];

    const { notice } = new Reader().publish(
      'a',
      { platforms: ['ios'] },
      { devices: 'latest' },
      devices,
    );

    expect(notice.deviceIds).toEqual(['late']);
  });

  it('keeps an online-only notice for ten minutes, and not at all with nobody online', () => {
    const user = new Reader();
    const to = (online) =>
      user.publish('a', {}, { delivery: 'onlineOnly' }, [device('a', 1, { online })]);

    expect(to(false).events).toEqual([]);
    expect(Date.parse(to(true).notice.expiresAt)).toBe(user.now + 600_000);
  });

  it('stops at a thousand live notices, unless the new one replaces another', () => {
    const user = new Reader();
    user.publish('tip', {}, { name: 'tips', backlog: 1 });
    for (let count = 1; count < 1_000; count++) user.publish('a');

    expect(user.publish('one more')).toMatchObject({ events: [], fullAt: 1_000 });
    expect(user.publish('new tip', {}, { name: 'tips', backlog: 1 }).events).toHaveLength(1);
  });
});

describe('an acknowledgement', () => {
  it('is refused for a notice that never was', () => {
    expect(new Reader().acknowledge(randomUUID()).error.code).toBe('ENTITY_NOT_FOUND');
  });

  it("of another device's notice changes nothing and is no arrival", () => {
    const user = new Reader();
    const { id } = user.publish('a', { target: { userId: user.userId, deviceId: randomUUID() } });

    user.acknowledge(id);

    expect([user.lastEvent.changes, user.lastEvent.detail]).toEqual([[], undefined]);
  });

  it('of a removed notice to everyone is an arrival, and stores no entity', () => {
    const user = new Reader();
    user.factsFor = () => ({ expiresAt: null });
    const noticeId = randomUUID();

    user.acknowledge(noticeId);

    expect(user.lastEvent).toMatchObject({ changes: [], detail: { noticeId } });
  });
});
