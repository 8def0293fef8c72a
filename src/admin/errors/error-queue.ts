import { Injectable } from '@nestjs/common';
import { CommandBus } from '@nestjs/cqrs';
import { adminMessages } from '../../../domain/messages/en/admin.js';
import type { OpError, OpResult } from '../../../domain/sync/op.js';
import * as store from '../../../infra/admin/rejection-store.js';
import { Clock } from '../../../infra/clock.js';
import { Database } from '../../../infra/postgres/database.js';
import { ExportSections } from '../../accounts/export/export-sections.js';
import { Problem } from '../../http/problem.js';
import { PushOps } from '../../sync/push-ops.handler.js';
import { RejectionRecorder } from './rejection-recorder.js';

export interface RejectedOp extends Omit<
  store.StoredRejection,
  'op' | 'error' | 'code' | 'clockSkew'
> {
  readonly error: OpError;
}

export interface RejectedOpDetail extends RejectedOp {
  /** As the device sent it. */
  readonly op: unknown;
}

@Injectable()
export class ErrorQueue {
  constructor(
    private readonly database: Database,
    private readonly recorder: RejectionRecorder,
    private readonly commands: CommandBus,
    private readonly clock: Clock,
    sections: ExportSections,
  ) {
    sections.register('rejectedOps', async (userId) => {
      const rows = await this.find({
        userId,
        limit: store.ERROR_QUEUE.entriesPerUser,
        withOp: true,
      });
      return rows.map(detailOf);
    });
  }

  async list(
    filter: store.RejectionFilter & { before?: number; limit: number },
  ): Promise<RejectedOp[]> {
    return (await this.find(filter)).map(summaryOf);
  }

  async get(id: number): Promise<RejectedOpDetail> {
    return detailOf(await this.one(id));
  }

  /** Under its own id, so that the op applies once whoever sends it again. */
  async rerun(id: number): Promise<{ userId: string; result: OpResult }> {
    const { userId, deviceId, op, clockSkew, rerunnable } = await this.one(id);
    if (!rerunnable || op === null) throw new Problem('CANNOT_RERUN');
    const now = this.clock.now();
    const push = { ops: [JSON.parse(op) as unknown], atomic: false, sentAt: now - clockSkew };
    const caller = { userId, deviceId, sessionId: '', expiresAt: now };
    const result = (await this.commands.execute(new PushOps(caller, push))).results[0] as OpResult;
    const { error } = result;
    if (error === undefined) await store.deleteRejections(this.database, { id });
    else
      await store.noteRejectedAgain(this.database, {
        id,
        code: error.code,
        error: JSON.stringify(error),
      });
    return { userId, result };
  }

  async purge(filter: store.RejectionFilter): Promise<number> {
    await this.recorder.writes.flush();
    return store.deleteRejections(this.database, filter);
  }

  private async one(id: number): Promise<store.StoredRejection> {
    const [row] = await this.find({ id, limit: 1, withOp: true });
    if (row === undefined) throw new Problem('NOT_FOUND', adminMessages.noSuchRejection());
    return row;
  }

  private async find(
    filter: Parameters<typeof store.findRejections>[1],
  ): Promise<store.StoredRejection[]> {
    await this.recorder.writes.flush();
    return store.findRejections(this.database, filter, this.clock.now());
  }
}

function summaryOf(row: store.StoredRejection): RejectedOp {
  const {
    id,
    userId,
    deviceId,
    opId,
    opType,
    entityType,
    entityId,
    atomic,
    rerunnable,
    times,
    rejectedAt,
  } = row;
  const error = JSON.parse(row.error) as OpError;
  return {
    id,
    userId,
    deviceId,
    opId,
    opType,
    entityType,
    entityId,
    error,
    atomic,
    rerunnable,
    times,
    rejectedAt,
  };
}

function detailOf(row: store.StoredRejection): RejectedOpDetail {
  return { ...summaryOf(row), op: JSON.parse(row.op ?? 'null') as unknown };
}
