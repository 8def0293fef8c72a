import { setTimeout as pause } from 'node:timers/promises';
import { Chance } from '../../simulation/chance.js';
import { Api } from '../../support/api.js';
import { BusyDevice } from './busy-device.js';
import type { Told } from './checker.js';

const LONGEST_REST_MS = 120;

/** Users who each keep two devices busy. */
export class Load {
  private readonly users: { userId: string; devices: BusyDevice[] }[] = [];
  private running: Promise<void>[] = [];
  private busy = false;

  constructor(
    private readonly chance: Chance,
    private readonly onWrongAnswer: (error: Error) => void,
  ) {}

  get devices() {
    return this.users.flatMap(({ devices }) => devices);
  }

  /** Signs up on the server itself. The devices then use `url`. */
  async addUser(server: Api, url: string) {
    const phone = await server.signUp('pro');
    const { userId } = phone;
    const devices = [phone, await server.logIn(phone)].map(
      (device) => new BusyDevice(device.on(new Api(url)), this.fork()),
    );
    const notice = { channel: 'general', messageId: userId, payload: { title: 'Sparring' } };
    await server.admin('POST', '/notices', { ...notice, target: { userId } });
    this.users.push({ userId, devices });
  }

  start() {
    this.busy = true;
    this.running = this.devices.map(async (device) => {
      const chance = this.fork();
      while (this.busy) {
        await device.act();
        await pause(chance.between(0, LONGEST_REST_MS));
      }
    });
    for (const running of this.running) running.catch(this.onWrongAnswer);
  }

  /** Resolves once every op has its answer, and every device has pulled all that there is. */
  async settle() {
    this.busy = false;
    await Promise.all(this.running);
    await Promise.all(this.devices.map((device) => device.pullAll()));
  }

  async abandon() {
    this.busy = false;
    for (const device of this.devices) device.abandon();
    await Promise.allSettled(this.running);
  }

  /** Gives a test of whether each device's `count` has since risen by `least`. */
  since(count: 'acknowledged' | 'turnedAway', least = 1) {
    const before = this.devices.map((device) => device[count]);
    return () => this.devices.every((device, index) => device[count] >= before[index] + least);
  }

  /** A copy, which later answers do not change. */
  told(): Told[] {
    return this.users.map(({ userId, devices }) =>
      structuredClone({
        userId,
        ops: devices.flatMap(({ ops }) => ops),
        pulls: devices.map(({ pulled }) => pulled),
      }),
    );
  }

  private fork() {
    return new Chance(this.chance.between(1, 2 ** 31));
  }
}
