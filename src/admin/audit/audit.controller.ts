import { Controller, Get, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import * as z from 'zod';
import { listEntries, type AuditEntry } from '../../../infra/admin/audit-store.js';
import { KEY_ROLES } from '../../../infra/admin/key-roles.js';
import { Clock } from '../../../infra/clock.js';
import { Database } from '../../../infra/postgres/database.js';
import { UuidField } from '../../http/dto-fields.js';
import { ListQuery, type List } from '../../http/list-cursor.js';
import { Route } from '../../http/route.js';
import { data, id, listOf, named, time } from '../../openapi/named-schemas.js';
import { KeyNameField } from '../keys/keys.dto.js';
import { numberCursor, pageOf } from '../list-page.js';

class AuditQuery extends ListQuery {
  @KeyNameField({ optional: true, description: 'Only what this key did.' })
  keyName?: string;

  @UuidField({ optional: true, description: 'Only what concerned this user.' })
  userId?: string;
}

named(
  'AuditList',
  listOf(
    z.object({
      id: z.int(),
      at: time,
      keyName: z.string(),
      role: z.enum(KEY_ROLES),
      action: z.string().describe("The method and the route's pattern, or a `handz` command."),
      userId: id.nullable(),
      details: data,
      status: z
        .int()
        .nullable()
        .describe('The HTTP status, or 200 for a command. Null until it has been answered.'),
    }),
  ),
);

@ApiTags('Admin')
@Controller('v1/admin/audit')
export class AuditController {
  constructor(
    private readonly database: Database,
    private readonly clock: Clock,
  ) {}

  @Get()
  @Route({
    access: 'admin',
    audit: false,
    summary: 'Read the audit trail, the newest first',
    answer: 'AuditList',
  })
  async list(@Query() { cursor, limit, keyName, userId }: AuditQuery): Promise<List<AuditEntry>> {
    const filter = { before: numberCursor(cursor), keyName, userId, limit: limit + 1 };
    return pageOf(await listEntries(this.database, filter, this.clock.now()), limit, (it) => it.id);
  }
}
