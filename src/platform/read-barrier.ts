import { Inject, Injectable } from '@nestjs/common';
import { outageMessages } from '../../domain/messages/en/outage.js';
import type { EventLog } from '../../infra/event-log/event-log.js';
import { Database } from '../../infra/postgres/database.js';
import type { Projection } from '../../projections/runtime/projection.js';
import { reachesOplogId, readReached } from '../../projections/runtime/watermarks.js';
import { Problem } from '../http/problem.js';
import { EVENT_LOG } from './tokens.js';

const REQUIRED_PATIENCE_MS = 3_000;
const OPTIONAL_PATIENCE_MS = 250;

/** Lets users read their own writes from read models that follow the log. */
@Injectable()
export class ReadBarrier {
  constructor(
    private readonly database: Database,
    @Inject(EVENT_LOG) private readonly log: EventLog,
  ) {}

  /**
   * Refuses the read if the projection stays behind: an old answer would pass for a current one.
   * `query` may run again, so it must change nothing.
   */
  async read<T>(projection: Projection, streamId: string, query: () => Promise<T>): Promise<T> {
    const { oplogId } = await this.log.head(streamId);
    const awaited = { streamId, oplogId, patienceMs: REQUIRED_PATIENCE_MS };
    const read = await readReached(this.database, projection, awaited, query);
    if (read !== undefined) return read.answer;
    throw new Problem(
      'READ_MODEL_BEHIND',
      outageMessages.readModelBehind({ name: projection.name }),
    );
  }

  /** For a read that is too long to run again, and checks the watermark with each of its pages. */
  require(projection: Projection, streamId: string): Promise<void> {
    return this.read(projection, streamId, () => Promise.resolve());
  }

  /** For reads that are right either way, and cheaper once it lags by no more than `slack` events. */
  async prefer(projection: Projection, streamId: string, slack = 0): Promise<void> {
    const oplogId = Math.max(0, (await this.log.head(streamId)).oplogId - slack);
    const awaited = { streamId, oplogId, patienceMs: OPTIONAL_PATIENCE_MS };
    await reachesOplogId(this.database, projection, awaited);
  }
}
