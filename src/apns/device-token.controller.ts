import { Body, Controller, Delete, Put } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { accountMessages } from '../../domain/messages/en/account.js';
import { dropSessionToken, registerToken } from '../../infra/apns/token-store.js';
import { Clock } from '../../infra/clock.js';
import { Database } from '../../infra/postgres/database.js';
import { Problem } from '../http/problem.js';
import { CurrentCaller, Route, type Caller } from '../http/route.js';
import { PushTokenDto } from './device-token.dto.js';

@ApiTags('Push')
@Controller('v1/push')
export class DeviceTokenController {
  constructor(
    private readonly database: Database,
    private readonly clock: Clock,
  ) {}

  @Put('token')
  @Route({
    access: 'user',
    summary: "Register this device's push token",
    description: 'Send it after each login and launch, and when the permission or zone changes.',
    status: 204,
  })
  async register(
    @CurrentCaller() { sessionId }: Caller,
    @Body() { token, environment, permission, timeZone }: PushTokenDto,
  ): Promise<void> {
    const now = this.clock.now();
    const registration = { sessionId, token, environment, permission, timeZone, now };
    if (!(await registerToken(this.database, registration))) {
      throw new Problem('UNAUTHORIZED', accountMessages.sessionEnded());
    }
  }

  @Delete('token')
  @Route({ access: 'user', summary: 'Stop pushes to this device', status: 204 })
  drop(@CurrentCaller() { sessionId }: Caller): Promise<void> {
    return dropSessionToken(this.database, sessionId);
  }
}
