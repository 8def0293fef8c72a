import { Inject, Injectable } from '@nestjs/common';
import { CATALOG_STREAM } from '../../domain/catalog/catalog-stream.js';
import { adminMessages } from '../../domain/messages/en/admin.js';
import type { EventLog } from '../../infra/event-log/event-log.js';
import { Database } from '../../infra/postgres/database.js';
import { OtherVersionError, type Projection } from '../../projections/runtime/projection.js';
import { rebuildStream } from '../../projections/runtime/rebuild-stream.js';
import { verifyStreams } from '../../projections/runtime/verify-streams.js';
import type { Verification, VerifyScope } from '../../projections/runtime/verify-streams.js';
import { requireUser } from '../admin/require-user.js';
import { Problem } from '../http/problem.js';
import { EVENT_LOG } from '../platform/tokens.js';

/** Each holds one of the pool's connections, and reads the log through another. */
const MOST_AT_ONCE = 4;

/** The replays that run inside a request, and not on a worker. */
@Injectable()
export class Replays {
  private running = 0;

  constructor(
    private readonly database: Database,
    @Inject(EVENT_LOG) private readonly log: EventLog,
  ) {}

  verify(projection: Projection, scope: VerifyScope): Promise<Verification> {
    const work = (): Promise<Verification> =>
      verifyStreams(this.database, this.log, projection, scope);
    return this.run(projection, scope.only, work);
  }

  /** Gives the oplog id that the user's rows now stand at. */
  rebuildUser(projection: Projection, userId: string): Promise<number> {
    return this.run(projection, userId, async () => {
      const { oplogId, failure } = await rebuildStream(this.database, this.log, projection, userId);
      if (failure === undefined) return oplogId;
      const detail = adminMessages.eventThrows({ ...failure, name: projection.name });
      throw new Problem('PROJECTION_STATE', detail);
    });
  }

  private async run<T>(
    { name }: Projection,
    userId: string | undefined,
    work: () => Promise<T>,
  ): Promise<T> {
    if (userId !== undefined && userId !== CATALOG_STREAM) await requireUser(this.database, userId);
    if (this.running >= MOST_AT_ONCE)
      throw new Problem('RATE_LIMITED', adminMessages.replayRunning());
    this.running++;
    try {
      return await work();
    } catch (error) {
      if (!(error instanceof OtherVersionError)) throw error;
      throw new Problem('PROJECTION_STATE', adminMessages.otherVersion({ name }));
    } finally {
      this.running--;
    }
  }
}
