import { Inject, Injectable } from '@nestjs/common';
import { outageMessages } from '../../domain/messages/en/outage.js';
import type { EventLog } from '../../infra/event-log/event-log.js';
import { Database } from '../../infra/postgres/database.js';
import type { Projection } from '../../projections/runtime/projection.js';
import { reachesOplogId } from '../../projections/runtime/watermarks.js';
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

  /** Refuses the read if the projection stays behind: an old answer would pass for a current one. */
  async require(projection: Projection, streamId: string): Promise<void> {
    if (await this.reaches(projection, streamId, REQUIRED_PATIENCE_MS)) return;
    throw new Problem(
      'READ_MODEL_BEHIND',
      outageMessages.readModelBehind({ name: projection.name }),
    );
  }

  /** For reads that are right either way, and cheaper once the projection has caught up. */
  async prefer(projection: Projection, streamId: string): Promise<void> {
    await this.reaches(projection, streamId, OPTIONAL_PATIENCE_MS);
  }

  private async reaches(
    projection: Projection,
    streamId: string,
    patienceMs: number,
  ): Promise<boolean> {
    const { oplogId } = await this.log.head(streamId);
    return reachesOplogId(this.database, projection, { streamId, oplogId, patienceMs });
  }
}
