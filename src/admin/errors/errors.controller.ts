import { Controller, Delete, Get, Param, Post, Query, Req } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { FastifyRequest } from 'fastify';
import * as z from 'zod';
import { OP_ERRORS } from '../../../domain/error-codes.js';
import { adminMessages } from '../../../domain/messages/en/admin.js';
import type { OpResult } from '../../../domain/sync/op.js';
import { UuidField, WholeField, WordField } from '../../http/dto-fields.js';
import { ListQuery, type List } from '../../http/list-cursor.js';
import { Problem } from '../../http/problem.js';
import { Route } from '../../http/route.js';
import { id, listOf, named, time } from '../../openapi/named-schemas.js';
import { opError } from '../../openapi/sync-schemas.js';
import { Audit, type AuditNote } from '../admin-request.js';
import { numberCursor, pageOf } from '../list-page.js';
import { ErrorQueue, type RejectedOp, type RejectedOpDetail } from './error-queue.js';

const CODES = Object.keys(OP_ERRORS);
const PURGE_FILTERS = ['userId', 'code', 'all'];

class EntryParams {
  @WholeField(1, Number.MAX_SAFE_INTEGER)
  id!: number;
}

class ErrorsQuery extends ListQuery {
  @UuidField({ optional: true })
  userId?: string;

  @WordField(CODES, { optional: true })
  code?: string;
}

class PurgeQuery {
  @UuidField({ optional: true })
  userId?: string;

  @WordField(CODES, { optional: true })
  code?: string;

  @WordField(['true'], { optional: true, description: 'Needed when there is no filter.' })
  all?: string;
}

const rejected = z.object({
  id: z.int(),
  userId: id,
  deviceId: id,
  opId: id.nullable(),
  opType: z.string().nullable(),
  entityType: z.string().nullable(),
  entityId: id.nullable(),
  error: opError,
  atomic: z.boolean(),
  rerunnable: z.boolean(),
  times: z.int(),
  rejectedAt: time.describe("A device's latest try."),
});
named('RejectedOpList', listOf(rejected));
named('RejectedOp', rejected.extend({ op: z.unknown().describe('As sent, or null if not kept.') }));
named('Purged', z.object({ purged: z.int() }));

@ApiTags('Error queue')
@Controller('v1/admin/errors')
export class ErrorsController {
  constructor(private readonly queue: ErrorQueue) {}

  @Get()
  @Route({
    access: 'admin',
    summary: 'List recently rejected ops, the newest first',
    answer: 'RejectedOpList',
  })
  async list(
    @Query() { cursor, limit, userId, code }: ErrorsQuery,
    @Audit() note: AuditNote,
  ): Promise<List<RejectedOp>> {
    note({ userId: userId ?? null });
    const filter = { userId, code, before: numberCursor(cursor), limit: limit + 1 };
    return pageOf(await this.queue.list(filter), limit, (entry) => entry.id);
  }

  @Get(':id')
  @Route({ access: 'admin', summary: 'See a rejected op as it was sent', answer: 'RejectedOp' })
  async get(@Param() params: EntryParams, @Audit() note: AuditNote): Promise<RejectedOpDetail> {
    const entry = await this.queue.get(params.id);
    note({ userId: entry.userId });
    return entry;
  }

  @Post(':id/rerun')
  @Route({
    access: 'admin',
    summary: 'Run a rejected op again, unchanged',
    description: 'It is decided afresh, as its device. Once it is accepted it leaves the queue.',
    answer: 'OpResult',
  })
  async rerun(@Param() params: EntryParams, @Audit() note: AuditNote): Promise<OpResult> {
    const { userId, result } = await this.queue.rerun(params.id);
    note({ userId, result: result.status });
    return result;
  }

  @Delete(':id')
  @Route({ access: 'admin', summary: 'Purge one rejected op', answer: 'Purged' })
  async purgeOne(
    @Param() params: EntryParams,
    @Audit() note: AuditNote,
  ): Promise<{ purged: number }> {
    const { id } = await this.get(params, note);
    return { purged: await this.queue.purge({ id }) };
  }

  @Delete()
  @Route({ access: 'admin', summary: 'Purge rejected ops', answer: 'Purged' })
  async purge(
    @Query() { userId, code }: PurgeQuery,
    @Req() request: FastifyRequest<{ Querystring: Record<string, unknown> }>,
    @Audit() note: AuditNote,
  ): Promise<{ purged: number }> {
    // Other routes ignore a misspelt or empty filter. Here that would purge more than was meant.
    const given = Object.entries(request.query);
    if (
      given.length === 0 ||
      given.some(([name, value]) => !PURGE_FILTERS.includes(name) || !value)
    )
      throw Problem.invalid({ path: 'all', message: adminMessages.purgeWhat() });
    const purged = await this.queue.purge({ userId, code });
    note({ userId: userId ?? null, code: code ?? null, purged });
    return { purged };
  }
}
