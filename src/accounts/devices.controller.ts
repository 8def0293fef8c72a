import { Controller, Delete, Get, Param } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { accountMessages } from '../../domain/messages/en/account.js';
import { Clock } from '../../infra/clock.js';
import {
  forgetSignedOutDevices,
  signedInDevices,
  type SignedInDevice,
} from '../../infra/identity/device-store.js';
import { lockUser } from '../../infra/identity/user-store.js';
import { Database } from '../../infra/postgres/database.js';
import { IdParams } from '../http/id-params.js';
import type { List } from '../http/list-cursor.js';
import { Problem } from '../http/problem.js';
import { CurrentCaller, Route, type Caller } from '../http/route.js';
import { Sessions } from './sessions.js';

@ApiTags('Devices')
@Controller('v1/account/devices')
export class DevicesController {
  constructor(
    private readonly database: Database,
    private readonly sessions: Sessions,
    private readonly clock: Clock,
  ) {}

  @Get()
  @Route({ access: 'user', summary: 'List the devices that are signed in', answer: 'DeviceList' })
  async list(
    @CurrentCaller() caller: Caller,
  ): Promise<List<SignedInDevice & { current: boolean }>> {
    const devices = await signedInDevices(this.database.knex, caller.userId, this.clock.now());
    const items = devices.map((device) => ({ ...device, current: device.id === caller.deviceId }));
    return { items, next: null };
  }

  @Delete()
  @Route({ access: 'user', summary: 'End every session but this one', status: 204 })
  revokeOthers(@CurrentCaller() { userId, sessionId }: Caller): Promise<void> {
    return this.sessions.transaction(async (trx, end) => {
      await lockUser(trx, { id: userId });
      await end({ userId, exceptSessionId: sessionId });
      await forgetSignedOutDevices(trx, userId);
    });
  }

  @Delete(':id')
  @Route({ access: 'user', summary: "End a device's sessions, and forget it", status: 204 })
  revoke(@CurrentCaller() { userId }: Caller, @Param() { id }: IdParams): Promise<void> {
    return this.sessions.transaction(async (trx, end) => {
      await lockUser(trx, { id: userId });
      await end({ userId, deviceId: id });
      const forgotten = await forgetSignedOutDevices(trx, userId, id);
      if (forgotten === 0) throw new Problem('NOT_FOUND', accountMessages.noSuchDevice());
    });
  }
}
