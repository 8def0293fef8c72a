import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { noticeMessages } from '../../domain/messages/en/notice.js';
import type { CommandKind } from '../../domain/notices/device-command.js';
import { Clock } from '../../infra/clock.js';
import * as store from '../../infra/devices/command-store.js';
import type { DeviceRef } from '../../infra/devices/presence-store.js';
import { lockUser } from '../../infra/identity/user-store.js';
import { Database } from '../../infra/postgres/database.js';
import { ExportSections } from '../accounts/export/export-sections.js';
import { Sessions } from '../accounts/sessions.js';
import { Problem } from '../http/problem.js';
import type { Caller } from '../http/route.js';
import { CommandBoard } from './command-board.js';
import type { CommandResultDto } from './devices.dto.js';
import { diagnosticsSchema } from './diagnostics.js';

/** A command's life: issued by an admin, then cancelled, or acknowledged by its device. */
@Injectable()
export class DeviceCommands {
  constructor(
    private readonly database: Database,
    private readonly clock: Clock,
    private readonly sessions: Sessions,
    private readonly board: CommandBoard,
    sections: ExportSections,
  ) {
    sections.register('deviceCommands', (userId) => this.list({ userId }));
    sessions.onEnded((sessionIds) => board.forget(sessionIds));
  }

  async list(filter: Parameters<typeof store.listCommands>[2]): Promise<store.StoredCommand[]> {
    return store.listCommands(this.database.knex, this.clock.now(), filter);
  }

  async one({ userId, deviceId }: DeviceRef, id: string): Promise<store.StoredCommand> {
    const [command] = await this.list({ userId, deviceId, id });
    if (command === undefined) throw new Problem('NOT_FOUND', noticeMessages.noSuchCommand());
    return command;
  }

  async issue(device: DeviceRef, kind: CommandKind): Promise<store.StoredCommand> {
    const id = await this.database.knex.transaction(async (trx) => {
      await lockUser(trx, { id: device.userId });
      return store.insertCommand(trx, device, { id: randomUUID(), kind, now: this.clock.now() });
    });
    if (id === undefined) throw new Problem('DEVICE_SIGNED_OUT');
    const command = await this.one(device, id);
    // Every node hears within a second. This one need not wait.
    await this.board.refresh().catch(() => undefined);
    return command;
  }

  async cancel(device: DeviceRef, id: string): Promise<store.StoredCommand> {
    await store.cancelCommand(this.database.knex, device, id);
    const command = await this.one(device, id);
    if (command.status !== 'cancelled') throw new Problem('COMMAND_DELIVERED');
    return command;
  }

  async acknowledge(caller: Caller, id: string, result: CommandResultDto): Promise<void> {
    const { userId, deviceId } = caller;
    const { kind } = await this.one(caller, id);
    const { outcome, errorCode } = result;
    const asked = kind === 'diagnostics' && result.diagnostics !== undefined;
    const diagnostics = asked ? diagnosticsSchema.parse(result.diagnostics) : undefined;
    const closing = { id, now: this.clock.now(), outcome, errorCode, diagnostics };
    await this.sessions.transaction(async (trx, end) => {
      await lockUser(trx, { id: userId });
      const closed = await store.closeCommand(trx, caller, closing);
      // A wipe that failed ends the sessions too, since the device is not to be trusted.
      if (closed && kind === 'wipe') await end({ userId, deviceId });
    });
  }
}
