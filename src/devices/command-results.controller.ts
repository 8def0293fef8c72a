import { Body, Controller, Param, Post } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { IdParams } from '../http/id-params.js';
import { CurrentCaller, Route, type Caller } from '../http/route.js';
import { DeviceCommands } from './device-commands.js';
import { CommandResultDto } from './devices.dto.js';

@ApiTags('Devices')
@Controller('v1/sync/commands')
export class CommandResultsController {
  constructor(private readonly commands: DeviceCommands) {}

  @Post(':id/ack')
  @Route({
    access: 'user',
    summary: 'Acknowledge a command that came with a page',
    description: "The first result stands. That of a wipe ends the device's sessions.",
    status: 204,
    limit: { count: 60, seconds: 60 },
  })
  acknowledge(
    @CurrentCaller() caller: Caller,
    @Param() { id }: IdParams,
    @Body() result: CommandResultDto,
  ): Promise<void> {
    return this.commands.acknowledge(caller, id, result);
  }
}
