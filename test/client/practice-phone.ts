import { createPractice } from '../../client/src/practice/index.js';
import { HOOK, JAB } from '../support/pure-session.js';
import { until } from '../support/until.js';
import type { Phone } from './phone.js';

/** A phone with a saved flow, and ways to practise it. */
export class Fighter {
  constructor(
    readonly phone: Phone,
    readonly flowId: string,
  ) {}

  static async on(phone: Phone) {
    const { id } = await phone.client.flows.save({ name: 'Counters' });
    await phone.sync();
    return new Fighter(phone, id);
  }

  get practice() {
    return createPractice(this.phone.client);
  }

  get session() {
    return this.practice.session.getSnapshot()!;
  }

  async another() {
    return new Fighter(await (await this.phone.another()).sync(), this.flowId);
  }

  start(items = [JAB, HOOK]) {
    return this.practice.start({ flowId: this.flowId, items });
  }

  /** Moves the clock, and waits behind any tick with a command that fits no state here. */
  async pass(seconds: number) {
    this.phone.clock.advance(seconds * 1000);
    await this.practice.cancelEnd();
  }

  /** A whole session of one set. */
  async drill() {
    const id = await this.start([{ ...HOOK, setSeconds: 10 }]);
    await this.pass(10);
    return id;
  }

  async loaded() {
    await until(() => this.session !== undefined, 'the session is loaded');
    return this.session;
  }

  async credits() {
    return (await this.phone.client.entitlements.get()).practiceCredits;
  }

  ask(path: string) {
    const { accessToken: token } = JSON.parse(this.phone.secrets.get('handz.session')!);
    return this.phone.server.ok('GET', `/v1/practice/${path}`, { token });
  }
}
