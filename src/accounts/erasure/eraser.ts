import { randomUUID } from 'node:crypto';
import { Inject, Injectable } from '@nestjs/common';
import { ACCOUNT_ERASED, erasureEvent } from '../../../domain/log/erasure.js';
import { Clock } from '../../../infra/clock.js';
import { unlessDeleted, type EventLog, type Position } from '../../../infra/event-log/event-log.js';
import { readOne } from '../../../infra/event-log/read-stream.js';
import { reach, type Erasure } from '../../../infra/identity/erasure-ledger.js';
import { deleteUser } from '../../../infra/identity/user-store.js';
import type { Logger } from '../../../infra/logger.js';
import { removeErasedMail } from '../../../infra/mail/outbox-files.js';
import { Database } from '../../../infra/postgres/database.js';
import { PROJECTIONS } from '../../../projections/projections.js';
import { purgeStream } from '../../../projections/runtime/purge-stream.js';
import type { ReactorJob } from '../../../projections/runtime/reactor-job.js';
import { EVENT_LOG, LOGGER } from '../../platform/tokens.js';
import { Settings } from '../../settings/settings.js';
import { PurgeSteps } from './purge-steps.js';

/** After this, an erasure goes on without a reactor that is stuck, which then skips those events. */
export const REACTOR_PATIENCE_MS = 5 * 60_000;

/** Takes an erasure from the ledger to its end. Every step is safe to repeat after a crash. */
@Injectable()
export class Eraser {
  /** For each waiting user: the stream's head, and a position in the feed that is at or past it. */
  private readonly awaited = new Map<string, { oplogId: number; position: Position }>();

  constructor(
    private readonly database: Database,
    @Inject(EVENT_LOG) private readonly log: EventLog,
    private readonly steps: PurgeSteps,
    private readonly settings: Settings,
    private readonly clock: Clock,
    @Inject(LOGGER) private readonly logger: Logger,
  ) {}

  /** Goes as far as it can without waiting. */
  async advance({ userId, sealed }: Erasure, reactors: readonly ReactorJob[]): Promise<void> {
    const { database, log, clock } = this;
    if (!sealed && !(await this.seal(userId, reactors))) return;
    this.awaited.delete(userId);
    await reach(database, userId, 'sealed', clock.now());
    const head = await unlessDeleted(log.head(userId));
    if (head !== undefined) await log.eraseBefore(userId, head.oplogId);
    await purgeStream(database, PROJECTIONS, userId);
    await deleteUser(database.knex, userId);
    await removeErasedMail(database, this.settings.dataDir);
    await reach(database, userId, 'finished', clock.now());
    this.logger.info({ userId }, 'account erased');
  }

  /** A write that was under way at the request can move the head, and then all this runs again. */
  private async seal(userId: string, reactors: readonly ReactorJob[]): Promise<boolean> {
    const head = await unlessDeleted(this.log.head(userId));
    if (head === undefined) return this.sealDeleted(userId, reactors);
    const { oplogId } = head;
    if (oplogId > 0) {
      if ((await readOne(this.log, userId, oplogId))?.type === ACCOUNT_ERASED) return true;
      if (!(await this.reactorsAreDone(userId, oplogId, reactors))) return false;
    }
    await this.steps.run(userId);
    const last = erasureEvent(oplogId + 1, randomUUID(), this.clock.now());
    return (await this.log.append(userId, oplogId, [last])) === 'appended';
  }

  /** A deleted stream takes no last event, but its events may still be in the feed. */
  private async sealDeleted(userId: string, reactors: readonly ReactorJob[]): Promise<boolean> {
    if (!(await this.reactorsAreDone(userId, 0, reactors))) return false;
    await this.steps.run(userId);
    return true;
  }

  private async reactorsAreDone(
    userId: string,
    oplogId: number,
    reactors: readonly ReactorJob[],
  ): Promise<boolean> {
    const startedAt = await reach(this.database, userId, 'started', this.clock.now());
    let awaited = this.awaited.get(userId);
    if (awaited?.oplogId !== oplogId) {
      awaited = { oplogId, position: await this.log.feedEnd() };
      this.awaited.set(userId, awaited);
    }
    for (const reactor of reactors) {
      if (await reactor.hasPassed(awaited.position)) continue;
      if (this.clock.now() - startedAt < REACTOR_PATIENCE_MS) return false;
      this.logger.warn({ userId, job: reactor.name }, 'erasing without waiting for a reactor');
    }
    return true;
  }
}
