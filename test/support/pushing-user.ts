import { setTimeout as pause } from 'node:timers/promises';
import type { Api, Device } from './api.js';
import { newFlow } from './ops.js';

const MAX_PUSHES = 3_000;

/** Pushes new flows to each node in turn, and resends a push until it is answered, as an app does. */
export class PushingUser {
  readonly acknowledged: { opId: string; entityId: string; oplogId: number }[] = [];
  /** Answers that are neither a success nor a 503 with Retry-After. */
  readonly surprises: string[] = [];
  /** The pause between two pushes. */
  paceMs = 40;
  private finishing = false;
  private abandoned = false;
  private readonly running: Promise<void>;

  constructor(
    readonly device: Device,
    private readonly nodes: Api[],
  ) {
    this.running = this.run();
  }

  /** Resolves once the push under way has been acknowledged. */
  finish() {
    this.finishing = true;
    return this.running;
  }

  abandon() {
    this.abandoned = true;
    return this.running;
  }

  private async run() {
    let ops = [newFlow(), newFlow()];
    for (let turn = 0; turn < MAX_PUSHES && !this.abandoned; turn++) {
      if (await this.push(this.nodes[turn % this.nodes.length], ops)) {
        if (this.finishing) return;
        ops = [newFlow(), newFlow()];
      }
      await pause(this.paceMs);
    }
  }

  private async push(node: Api, ops: ReturnType<typeof newFlow>[]) {
    const answer = await this.device
      .on(node)
      .call('POST', '/v1/sync/push', { json: { ops } })
      // A killed node gives no answer, and may or may not have stored the push.
      .catch(() => undefined);
    if (answer === undefined) return false;
    if (answer.status === 503 && answer.headers.has('retry-after')) return false;
    if (answer.status !== 200 || answer.body.results.some(({ status }) => status !== 'applied')) {
      this.surprises.push(answer.text);
      return false;
    }
    for (const [index, { opId, entityId }] of ops.entries()) {
      this.acknowledged.push({ opId, entityId, oplogId: answer.body.results[index].oplogId });
    }
    return true;
  }
}
