import { Injectable } from '@nestjs/common';
import { CommandBoard } from '../../devices/command-board.js';
import { DeviceReports } from '../../devices/device-reports.js';
import type { Caller } from '../../http/route.js';
import type { Page, PageRequest } from '../pull/page.js';
import { Pages } from '../pull/pages.js';

export interface DevicePage extends Page {
  /** It carries a command for the first time. One that the device ignores never ends a wait again. */
  readonly urgent: boolean;
}

/** A user's pages, with what is for one device alone. */
@Injectable()
export class DevicePages {
  constructor(
    private readonly pages: Pages,
    private readonly board: CommandBoard,
    private readonly reports: DeviceReports,
  ) {}

  async read(caller: Caller, request: PageRequest): Promise<DevicePage> {
    const page = await this.pages.read(request);
    // After the read, which has refused any cursor that this log does not hold.
    this.reports.note(caller, { holds: request.cursor, appVersion: request.appVersion });
    const open = await this.board.deliver(caller);
    if (open.length === 0) return { ...page, urgent: false };
    const commands = open.map(({ id, kind }) => ({ id, kind }));
    return { ...page, commands, urgent: open.some(({ fresh }) => fresh) };
  }

  sent(caller: Caller, page: Page): void {
    this.reports.note(caller, { handed: page.cursor });
  }
}
