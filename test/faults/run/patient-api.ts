import { setTimeout as pause } from 'node:timers/promises';
import { Api, type CallOptions } from '../../support/api.js';

const TRIES = 20;
const PAUSE_MS = 500;

/** For the run's own requests: a server that has just come back, or a busy machine, may answer 503. */
export class PatientApi extends Api {
  override async call(method: string, path: string, options?: CallOptions) {
    for (let tries = 1; ; tries++) {
      const answer = await super.call(method, path, options);
      if (answer.status !== 503 || tries === TRIES) return answer;
      await pause(PAUSE_MS);
    }
  }
}
