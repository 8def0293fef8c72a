import type { FetchRequest, FetchResponse } from '../../client/src/index.js';
import { Problem } from '../../src/http/problem.js';
import type { SimDevice } from './sim-device.js';
import type { Answer } from './sim-server.js';
import type { World } from './world.js';

const FAULTS = {
  refused: 3,
  requestDropped: 2,
  answerDropped: 3,
  connectionReset: 3,
  duplicated: 4,
  late: 3,
  unavailable: 1,
  captivePortal: 1,
};

/** Carries requests and answers with delays of their own, so that they overtake each other. */
export class SimNetwork {
  faultRate = 0;
  /** A proxy's limit on a body, in bytes. */
  bodyLimit = Infinity;
  private readonly held = new Set<() => void>();
  private readonly contents = new Map<string, string>();

  constructor(private readonly world: World) {
    world.server.log.follow(() => this.wakeLongPolls());
  }

  wakeLongPolls() {
    for (const wake of [...this.held]) wake();
  }

  fetch({ name, user }: SimDevice, address: string, request: FetchRequest, onAnswer: () => void) {
    const { chance, scheduler } = this.world;
    const url = new URL(address);
    const fault = chance.odds(this.faultRate) ? chance.weighted(FAULTS) : undefined;
    if (fault) this.world.count(fault);
    const delay = (late = fault === 'late') => chance.between(1, late ? 45_000 : 300);
    if (url.pathname === '/v1/sync/push') this.checkUnchanged(user.userId, request.body!);

    return new Promise<FetchResponse>((resolve, reject) => {
      const fail = () => reject(new TypeError('Network request failed'));
      const answer = ({ status, text, headers }: Answer) =>
        scheduler.after(delay(), () => {
          this.world.note(name, `${url.pathname}${url.search}`, request.body, status, text);
          resolve({
            status,
            text: async () => text,
            headers: { get: (h) => headers?.[h] ?? null },
          });
          onAnswer();
        });
      const problem = ({ status, body, headers }: Problem) =>
        answer({ status, text: body, headers });
      const arrive = (ms: number, then: (answer: Answer) => unknown) =>
        scheduler.after(ms, () => this.serve(url, request, then));

      if (fault === 'requestDropped') return;
      if (fault === 'refused') return scheduler.after(delay(), fail);
      if (fault === 'unavailable') return problem(new Problem('UNAVAILABLE'));
      if (fault === 'captivePortal') return answer({ status: 200, text: '<h1>Gym Wi-Fi</h1>' });
      if ((request.body?.length ?? 0) > this.bodyLimit) {
        this.world.count('tooLarge');
        return problem(new Problem('BODY_TOO_LARGE'));
      }
      if (fault === 'duplicated') arrive(delay(chance.odds(0.5)), () => {});
      if (fault === 'answerDropped') return arrive(delay(), () => {});
      arrive(delay(), fault === 'connectionReset' ? fail : answer);
    });
  }

  private async serve(url: URL, request: FetchRequest, then: (answer: Answer) => unknown) {
    const { server, scheduler } = this.world;
    const token = request.headers.authorization?.slice('Bearer '.length);
    const answer = await server.handle(url, token, request.body);
    const wait = Number(url.searchParams.get('wait'));
    if (!wait || !answer.text.startsWith('{"events":[]')) return then(answer);

    const atOnce = new URL(url);
    atOnce.searchParams.delete('wait');
    const wake = () => {
      this.held.delete(wake);
      cancel();
      if (!request.signal.aborted) scheduler.after(0, () => this.serve(atOnce, request, then));
    };
    const cancel = scheduler.after(wait * 1000, wake);
    this.held.add(wake);
  }

  private checkUnchanged(userId: string, body: string) {
    for (const { opId, opType, entityId, payload } of JSON.parse(body).ops) {
      const content = JSON.stringify([opType, entityId, payload]);
      if ((this.contents.get(userId + opId) ?? content) !== content) {
        this.world.violations.push(`Op ${opId} was sent with two different contents.`);
      }
      this.contents.set(userId + opId, content);
    }
  }
}
