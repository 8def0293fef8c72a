import { nextErasure } from '../../../infra/identity/erasure-ledger.js';
import type { Sql } from '../../../infra/postgres/database.js';
import type { Job } from '../../../infra/worker-loop.js';
import { ReactorJob } from '../../../projections/runtime/reactor-job.js';
import type { Eraser } from './eraser.js';

/** Goes round the unfinished erasures. It waits only for reactors that are configured to run. */
export class ErasureJob implements Job {
  readonly name = 'erasure';
  readonly gatherMs = 500;
  private readonly reactors: readonly ReactorJob[];
  private after: string | undefined;
  private failure: Error | undefined;

  constructor(
    private readonly sql: Sql,
    private readonly eraser: Eraser,
    otherJobs: readonly Job[],
  ) {
    this.reactors = otherJobs.filter((job) => job instanceof ReactorJob);
  }

  async step(): Promise<boolean> {
    const erasure = await nextErasure(this.sql, this.after);
    this.after = erasure?.userId;
    if (erasure !== undefined) {
      // A failure waits for the end of the round, so that one account holds up no other.
      await this.eraser
        .advance(erasure, this.reactors)
        .catch((error: Error) => (this.failure = error));
      return true;
    }
    const { failure } = this;
    this.failure = undefined;
    if (failure !== undefined) throw failure;
    return false;
  }
}
