import { Body, Controller, Delete, Get, Param, Post, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { accountMessages } from '../../domain/messages/en/account.js';
import type { StoredCommand } from '../../infra/devices/command-store.js';
import { forgetSignedOutDevices } from '../../infra/identity/device-store.js';
import { findUser, lockUser } from '../../infra/identity/user-store.js';
import { Database } from '../../infra/postgres/database.js';
import { Sessions } from '../accounts/sessions.js';
import { Audit, type AuditNote } from '../admin/admin-request.js';
import { IdParams } from '../http/id-params.js';
import type { List } from '../http/list-cursor.js';
import { Problem } from '../http/problem.js';
import { Route } from '../http/route.js';
import { DeviceCommands } from './device-commands.js';
import { DeviceList, type AdminDevice } from './device-list.js';
import './device-schemas.js';
import {
  CommandDto,
  CommandParams,
  DeviceParams,
  DevicesQuery,
  UserDevicesQuery,
} from './devices.dto.js';

const DEVICE = 'users/:id/devices/:deviceId';

@ApiTags('Devices')
@Controller('v1/admin')
export class AdminDevicesController {
  constructor(
    private readonly database: Database,
    private readonly sessions: Sessions,
    private readonly devices: DeviceList,
    private readonly commands: DeviceCommands,
  ) {}

  @Get('devices')
  @Route({ access: 'admin', summary: "List every user's devices", answer: 'AdminDeviceList' })
  all(@Query() query: DevicesQuery, @Audit() note: AuditNote): Promise<List<AdminDevice>> {
    if (query.userId !== undefined) note({ userId: query.userId });
    return this.devices.page(query);
  }

  @Get('users/:id/devices')
  @Route({ access: 'admin', summary: "List a user's devices", answer: 'AdminDeviceList' })
  async ofUser(
    @Param() { id }: IdParams,
    @Query() query: UserDevicesQuery,
  ): Promise<List<AdminDevice>> {
    if ((await findUser(this.database.knex, { id })) === undefined) {
      throw new Problem('NOT_FOUND', accountMessages.noSuchUser());
    }
    return this.devices.page({ ...query, userId: id });
  }

  @Get(DEVICE)
  @Route({ access: 'admin', summary: 'Show a device', answer: 'AdminDevice' })
  one(@Param() { id: userId, deviceId }: DeviceParams): Promise<AdminDevice> {
    return this.devices.one({ userId, deviceId });
  }

  @Delete(DEVICE)
  @Route({
    access: 'admin',
    summary: "End a device's sessions, and forget it",
    description: 'No command reaches it after this, so send any wipe first.',
    status: 204,
  })
  revoke(@Param() { id: userId, deviceId }: DeviceParams): Promise<void> {
    return this.sessions.transaction(async (trx, end) => {
      await lockUser(trx, { id: userId });
      await end({ userId, deviceId });
      const forgotten = await forgetSignedOutDevices(trx, userId, deviceId);
      if (forgotten === 0) throw new Problem('NOT_FOUND', accountMessages.noSuchDevice());
    });
  }

  @Post(`${DEVICE}/commands`)
  @Route({
    access: 'admin',
    summary: 'Tell a device to sync, reset, wipe or send diagnostics',
    status: 202,
    answer: 'DeviceCommand',
  })
  async issue(
    @Param() { id: userId, deviceId }: DeviceParams,
    @Body() { kind }: CommandDto,
    @Audit() note: AuditNote,
  ): Promise<StoredCommand> {
    note({ kind });
    await this.devices.one({ userId, deviceId });
    return this.commands.issue({ userId, deviceId }, kind);
  }

  @Get(`${DEVICE}/commands`)
  @Route({ access: 'admin', summary: "List a device's commands", answer: 'DeviceCommandList' })
  async listCommands(
    @Param() { id: userId, deviceId }: DeviceParams,
  ): Promise<List<StoredCommand>> {
    const items = await this.commands.list({ userId, deviceId });
    // A revoked device is forgotten, but its commands still answer.
    if (items.length === 0) await this.devices.one({ userId, deviceId });
    return { items, next: null };
  }

  @Get(`${DEVICE}/commands/:commandId`)
  @Route({ access: 'admin', summary: 'See what became of a command', answer: 'DeviceCommand' })
  command(@Param() { id: userId, deviceId, commandId }: CommandParams): Promise<StoredCommand> {
    return this.commands.one({ userId, deviceId }, commandId);
  }

  @Delete(`${DEVICE}/commands/:commandId`)
  @Route({
    access: 'admin',
    summary: 'Cancel a command before it is delivered',
    answer: 'DeviceCommand',
  })
  cancel(@Param() { id: userId, deviceId, commandId }: CommandParams): Promise<StoredCommand> {
    return this.commands.cancel({ userId, deviceId }, commandId);
  }
}
