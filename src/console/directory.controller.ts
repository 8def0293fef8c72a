import { Controller, Get, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import * as z from 'zod';
import { requestMessages } from '../../domain/messages/en/request.js';
import { LEDGER } from '../../infra/identity/erasure-ledger.js';
import { Database } from '../../infra/postgres/database.js';
import { pageOf } from '../admin/list-page.js';
import { ListQuery, type List } from '../http/list-cursor.js';
import { Problem } from '../http/problem.js';
import { Route } from '../http/route.js';
import { id, listOf, named, time } from '../openapi/named-schemas.js';

const entry = z.object({
  userId: id,
  handle: z.string(),
  email: z.string().nullable(),
  displayName: z.string().nullable(),
  disabled: z.boolean(),
  createdAt: time,
});
named('Directory', listOf(entry));

type Entry = Omit<z.infer<typeof entry>, 'createdAt'> & { createdAt: Date };

@ApiTags('Users')
@Controller('v1/admin/directory')
export class DirectoryController {
  constructor(private readonly database: Database) {}

  @Get()
  @Route({ access: 'admin', summary: 'List every user, by handle', answer: 'Directory' })
  async list(@Query() { cursor = '', limit }: ListQuery): Promise<List<Entry>> {
    if (!/^[\w.]*$/.test(cursor))
      throw new Problem('INVALID_CURSOR', requestMessages.badListCursor());
    const rows = await this.database.rows<Entry>({
      text: `SELECT id AS "userId", handle, email, display_name AS "displayName",
               disabled_at IS NOT NULL AS disabled, created_at AS "createdAt"
             FROM handz.users
             WHERE handle > $1 AND NOT EXISTS (SELECT FROM ${LEDGER} WHERE user_id = id)
             ORDER BY handle LIMIT $2`,
      values: [cursor, limit + 1],
    });
    return pageOf(rows, limit, ({ handle }) => handle);
  }
}
