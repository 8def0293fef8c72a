import { Body, Controller, Post, Req } from '@nestjs/common';
import { CommandBus } from '@nestjs/cqrs';
import { ApiTags } from '@nestjs/swagger';
import type { FastifyRequest } from 'fastify';
import type { Locale } from '../../domain/messages/locales.js';
import { AcceptedLocale } from '../http/request-locale.js';
import { CurrentCaller, Route, type Caller } from '../http/route.js';
import { LoginDto, RefreshDto, SignupDto } from './accounts.dto.js';
import { addressKey } from './address-key.js';
import { LogIn } from './log-in.handler.js';
import { Refresh } from './refresh.handler.js';
import { Sessions } from './sessions.js';
import { SignUp } from './sign-up.handler.js';
import type { TokenPair } from './tokens.js';

@ApiTags('Accounts')
@Controller('v1/auth')
export class AccountsController {
  constructor(
    private readonly commands: CommandBus,
    private readonly sessions: Sessions,
  ) {}

  @Post('signup')
  @Route({
    access: 'credentials',
    summary: 'Create an account',
    status: 201,
    answer: 'Tokens',
    limit: { count: 300, seconds: 3_600 },
  })
  signUp(@Body() body: SignupDto, @AcceptedLocale() locale?: Locale): Promise<TokenPair> {
    return this.commands.execute(new SignUp(body, locale));
  }

  @Post('login')
  @Route({ access: 'credentials', summary: 'Start a session on a device', answer: 'Tokens' })
  logIn(
    @Body() body: LoginDto,
    @Req() request: FastifyRequest,
    @AcceptedLocale() locale?: Locale,
  ): Promise<TokenPair> {
    return this.commands.execute(new LogIn(body, addressKey(request), locale));
  }

  @Post('refresh')
  @Route({ access: 'public', summary: 'Trade a refresh token for new tokens', answer: 'Tokens' })
  refresh(@Body() body: RefreshDto): Promise<TokenPair> {
    return this.commands.execute(new Refresh(body.refreshToken, body.userId));
  }

  @Post('logout')
  @Route({ access: 'user', summary: 'End this session', status: 204 })
  logOut(@CurrentCaller() { userId, sessionId }: Caller): Promise<void> {
    return this.sessions.transaction((_, end) => end({ userId, sessionId }));
  }
}
