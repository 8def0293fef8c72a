import { Body, Controller, Delete, Get, Param, Post, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { adminMessages } from '../../../domain/messages/en/admin.js';
import { requestMessages } from '../../../domain/messages/en/request.js';
import { KEY_ROLES, type KeyHolder } from '../../../infra/admin/key-roles.js';
import { listKeys, revokeKey, type StoredKey } from '../../../infra/admin/key-store.js';
import { Clock } from '../../../infra/clock.js';
import { Database } from '../../../infra/postgres/database.js';
import { ListQuery, type List } from '../../http/list-cursor.js';
import { Problem } from '../../http/problem.js';
import { Route } from '../../http/route.js';
import { Audit, CurrentKey, type AuditNote } from '../admin-request.js';
import { pageOf } from '../list-page.js';
import { ApiKeys } from './api-keys.js';
import { KEY_NAME, KeyParams, NewKeyDto } from './keys.dto.js';

@ApiTags('Admin')
@Controller('v1/admin')
export class KeysController {
  constructor(
    private readonly keys: ApiKeys,
    private readonly database: Database,
    private readonly clock: Clock,
  ) {}

  @Get('me')
  @Route({
    access: 'admin',
    roles: KEY_ROLES,
    audit: false,
    summary: "See the calling key's name and role",
    answer: 'KeyHolder',
  })
  me(@CurrentKey() holder: KeyHolder): KeyHolder {
    return holder;
  }

  @Get('keys')
  @Route({ access: 'admin', summary: 'List the API keys by name', answer: 'ApiKeyList' })
  async list(@Query() { cursor, limit }: ListQuery): Promise<List<StoredKey>> {
    if (cursor !== undefined && !KEY_NAME.test(cursor)) {
      throw new Problem('INVALID_CURSOR', requestMessages.badListCursor());
    }
    return pageOf(await listKeys(this.database, cursor ?? '', limit + 1), limit, (key) => key.name);
  }

  @Post('keys')
  @Route({ access: 'admin', summary: 'Make an API key', status: 201, answer: 'NewApiKey' })
  create(@Body() { name, role }: NewKeyDto, @Audit() note: AuditNote): Promise<StoredKey> {
    note({ name, role });
    return this.keys.create({ name, role });
  }

  @Delete('keys/:name')
  @Route({ access: 'admin', summary: 'Revoke an API key, for good', answer: 'ApiKey' })
  async revoke(@Param() { name }: KeyParams): Promise<StoredKey> {
    const key = await revokeKey(this.database, name, this.clock.now());
    if (key === undefined) throw new Problem('NOT_FOUND', adminMessages.noSuchKey({ name }));
    return key;
  }
}
