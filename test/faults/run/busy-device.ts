import { setTimeout as pause } from 'node:timers/promises';
import type { Chance } from '../../simulation/chance.js';
import type { CallOptions, Device } from '../../support/api.js';
import { isAcknowledged, type EventName, type SentOp } from './checker.js';
import { OpMix } from './op-mix.js';

const ACTIONS = { push: 24, pull: 8, resend: 3, read: 4, refresh: 1 };
const READS = ['/v1/flows', '/v1/entitlements', '/v1/practice/history', '/v1/sync/summary'];
const FIRST_RETRY_MS = 20;
const LONGEST_RETRY_MS = 640;
const DEADLINE_MS = 60_000;

interface Push {
  json: { ops: object[]; atomic: boolean };
  sent: SentOp[];
}

/** Pushes, pulls and reads, repeats each request until it is answered, and keeps every answer. */
export class BusyDevice {
  readonly ops: SentOp[] = [];
  readonly pulled: EventName[] = [];
  /** Pushes that were stored and answered. */
  acknowledged = 0;
  /** Requests that were answered with 503 UNAVAILABLE. */
  turnedAway = 0;
  private readonly pushes: Push[] = [];
  private readonly mix: OpMix;
  private cursor?: string;
  private seen?: string;
  private abandoned = false;

  constructor(
    private readonly device: Device,
    private readonly chance: Chance,
  ) {
    this.mix = new OpMix(chance);
  }

  /** Throws if the server gives an answer that the protocol does not allow. */
  async act() {
    const { chance, pushes } = this;
    const action = chance.weighted(ACTIONS);
    if (action === 'pull') await this.pullAll();
    else if (action === 'read') await this.ask('GET', chance.pick(READS));
    else if (action === 'refresh') await this.refresh();
    else if (action === 'resend' && pushes.length > 0) await this.push(chance.pick(pushes));
    else await this.pushNew();
  }

  async pushNew() {
    const marked = Array.from({ length: this.chance.between(1, 6) }, () => this.mix.next());
    const json = { ops: marked.map(({ op }) => op), atomic: this.chance.odds(0.25) };
    const sent = marked.map(({ op, mark }) => ({ opId: op.opId, mark, answers: [] }));
    this.ops.push(...sent);
    const results = await this.push({ json, sent });
    if (results.some(isAcknowledged)) this.acknowledged++;
    // A refused op is decided afresh, so only the other pushes have one right answer.
    if (results.every(isAcknowledged)) this.pushes.push({ json, sent });
  }

  async pullAll() {
    for (let hasMore = true; hasMore;) {
      const page = await this.ask('GET', '/v1/sync/pull', { query: { cursor: this.cursor } });
      for (const { oplogId, eventId, changes } of page.events) {
        this.pulled.push({ oplogId, eventId });
        this.mix.learn(changes);
      }
      ({ cursor: this.cursor, hasMore } = page);
    }
  }

  abandon() {
    this.abandoned = true;
  }

  private async push({ json, sent }: Push) {
    const { results, head } = await this.ask('POST', '/v1/sync/push', {
      json: { ...json, seen: this.seen },
    });
    this.seen = head.mark;
    for (const [index, { answers }] of sent.entries()) answers.push(results[index]);
    if (
      json.atomic &&
      new Set(results.map((it) => `${isAcknowledged(it)} ${it.replayed}`)).size > 1
    ) {
      throw new Error(`Part of an atomic push was stored: ${JSON.stringify(results)}`);
    }
    return results;
  }

  private async refresh() {
    const json = { refreshToken: this.device.refreshToken };
    const tokens = await this.ask('POST', '/v1/auth/refresh', { json, token: undefined });
    this.device.token = tokens.accessToken;
    this.device.refreshToken = tokens.refreshToken;
  }

  private async ask(method: string, path: string, options: CallOptions = {}) {
    for (let wait = FIRST_RETRY_MS; !this.abandoned; wait = Math.min(2 * wait, LONGEST_RETRY_MS)) {
      const signal = AbortSignal.timeout(DEADLINE_MS);
      // With no answer, the server may or may not have done the work.
      const answer = await this.device
        .call(method, path, { ...options, signal })
        .catch(() => undefined);
      if (answer?.status === 200) return answer.body;
      if (signal.aborted) throw new Error(`${method} ${path} had no answer in ${DEADLINE_MS} ms.`);
      if (answer?.body?.code === 'TOKEN_EXPIRED') await this.refresh();
      else if (
        answer &&
        !([429, 503].includes(answer.status) && answer.headers.has('retry-after'))
      ) {
        throw new Error(`${method} ${path} answered ${answer.status}: ${answer.text}`);
      }
      if (answer?.body?.code === 'UNAVAILABLE') this.turnedAway++;
      // A screen shows what it has, and the device goes on writing.
      if (answer?.body?.code === 'READ_MODEL_BEHIND') return undefined;
      await pause(wait);
    }
    throw new Error('The device was abandoned.');
  }
}
