import { ClientError } from '../../client/src/index.js';
import { decodeEvent } from '../../domain/log/event-codec.js';
import { Audience } from './audience.js';
import { Chance } from './chance.js';
import { Ledger } from './ledger.js';
import { Scheduler } from './scheduler.js';
import { DISK_FULL, type SimDevice } from './sim-device.js';
import { SimNetwork } from './sim-network.js';
import { SimServer } from './sim-server.js';
import { userActions, type Action } from './user-actions.js';

/** Everything in one run. */
export class World {
  readonly chance: Chance;
  readonly scheduler = new Scheduler();
  readonly server: SimServer;
  readonly network: SimNetwork;
  readonly ledger = new Ledger();
  readonly audience: Audience;
  readonly devices: SimDevice[] = [];
  readonly violations: string[] = [];
  /** How often each fault and outcome came up. */
  readonly counts: Record<string, number> = {};
  readonly trace: unknown[][] = [];

  constructor(seed: number) {
    this.chance = new Chance(Math.imul(seed, 0x2545f491));
    this.server = new SimServer(this.chance, this.scheduler);
    this.network = new SimNetwork(this);
    this.audience = new Audience(this);
  }

  get sharing() {
    return this.server.users.length > 1;
  }

  /** The events of every user's log, in the order of the feed. */
  events() {
    return this.server.log.feed.map(({ streamId, record }) => ({
      ...decodeEvent(record),
      streamId,
    }));
  }

  count(what: string) {
    this.counts[what] = (this.counts[what] ?? 0) + 1;
  }

  note(...parts: unknown[]) {
    this.trace.push([this.scheduler.time, ...parts]);
  }

  /** Starts an action and does not wait: a crash can keep it from ever ending. */
  act(device: SimDevice, action: Action) {
    if (!device.alive) return;
    this.note(device.name, action);
    const started: Promise<unknown> = userActions(this, device)[action]();
    started.catch((error) => this.expectFailure(device, error));
  }

  expectFailure(device: SimDevice, error: unknown) {
    this.note(device.name, 'is told', String(error));
    // The client reports anything that it did not expect as STORAGE_FAILED, its own bugs included.
    const isDiskFull = (error as Error).message.includes(DISK_FULL);
    if (isDiskFull || (error instanceof ClientError && error.code !== 'STORAGE_FAILED')) return;
    this.violations.push(`${device.name} threw ${(error as Error).stack}`);
  }
}
