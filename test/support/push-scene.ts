import { randomUUID } from 'node:crypto';
import { encodeEvent } from '../../domain/log/event-codec.js';
import type { EventLog } from '../../infra/event-log/event-log.js';
import type { Device } from './api.js';
import { newPushToken } from './apns-server.js';
import type { Deployment } from './deployment.js';
import { openLog } from './open-log.js';
import { until } from './until.js';

/** Registers a token for a device, and gives it. */
export async function registerPush(device: Device, fields: object = {}) {
  const json = { token: newPushToken(), ...fields };
  await device.api.ok('PUT', '/v1/push/token', { token: device.token, json });
  return json.token;
}

/** What the tests of pushes do to a deployment. */
export class PushScene {
  private opened: EventLog | undefined;

  constructor(private readonly deployment: Deployment) {}

  /** Opened at first use, since a scene is made before its deployment has a log. */
  get log() {
    return (this.opened ??= openLog(this.deployment));
  }

  /** Appends an event that changes one inbox item, and gives the item's id. */
  async inboxEvent({ userId }: Device, change: object = {}, { deviceId = null, ...stored } = {}) {
    const { log } = this;
    const oplogId = (await log.head(userId)).oplogId + 1;
    const data = { name: 'Secret counters' };
    const item = { entityType: 'inboxItem', entityId: randomUUID(), revision: 1, data, ...change };
    const recordedAt = new Date(this.deployment.clock.now()).toISOString();
    const ids = { oplogId, eventId: randomUUID(), opId: randomUUID(), deviceId };
    const bornAt = item.revision === 1 ? oplogId : 1;
    const record = encodeEvent({
      event: { ...ids, type: 'INBOX_OP', recordedAt, changes: [item] },
      meta: { lineage: [{ bornAt, movedAt: bornAt }] },
    });
    await log.append(userId, oplogId - 1, [{ ...record, ...stored }]);
    return item.entityId;
  }

  /** Waits until a reactor has stored a checkpoint at the end of the log. */
  async caughtUp(reactor: string) {
    await until(async () => {
      const [saved] = await this.deployment.sql<{ position: string }>(
        'SELECT position FROM handz.reactor_checkpoints WHERE name = $1',
        reactor,
      );
      return saved !== undefined && (await this.log.countAfter(saved.position, 1)) === 0;
    }, 'the reactor has caught up');
  }

  /** Waits until the reactor has seen the whole log, and nothing is due or being sent. */
  async settled() {
    await this.caughtUp('push');
    // A claim is the one wait that is exactly two minutes long.
    const busy = "due_at <= $1 OR (attempts > 0 AND due_at = $1 + interval '2 minutes')";
    await until(async () => {
      const rows = await this.deployment.sql(
        `SELECT FROM handz.notifications WHERE ${busy}
         UNION ALL SELECT FROM handz.silent_pushes WHERE ${busy}`,
        new Date(this.deployment.clock.now()),
      );
      return rows.length === 0;
    }, 'no push is due');
  }

  /** Lets the pushes so far go out, moves the clock, and lets those that are then due go out. */
  async pass(time: { seconds?: number; days?: number }) {
    await this.settled();
    this.deployment.clock.advance(time);
    await this.settled();
  }

  /** Moves on to the next time that the clocks of UTC show this hour. */
  passTo(hour: number) {
    const seconds =
      (hour * 3600 - ((this.deployment.clock.now() / 1000) % 86_400) + 86_400) % 86_400;
    return this.pass({ seconds: seconds || 86_400 });
  }

  /** Waits until the device's node has reported that it has pulled the whole log. */
  async reported(device: Device) {
    await until(async () => {
      const rows = await this.deployment.sql(
        `SELECT FROM handz.silent_pushes JOIN handz.sessions s ON s.id = session_id
         WHERE device_id = $1 AND pulled_to = $2`,
        device.id,
        (await this.log.head(device.userId)).oplogId,
      );
      return rows.length === 1;
    }, 'the pull is reported');
  }
}
