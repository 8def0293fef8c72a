import { Body, Controller, Post, Req } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { FastifyRequest } from 'fastify';
import { CurrentCaller, Route, type Caller } from '../../http/route.js';
import { addressKey } from '../address-key.js';
import { EmailAdditions } from './email-additions.js';
import { EmailLinks } from './email-links.js';
import {
  AddEmailDto,
  ChangePasswordDto,
  ForgotPasswordDto,
  LinkTokenDto,
  ResetPasswordDto,
} from './email.dto.js';
import { PasswordChanges } from './password-changes.js';

@ApiTags('Accounts')
@Controller('v1/auth')
export class EmailController {
  constructor(
    private readonly links: EmailLinks,
    private readonly passwords: PasswordChanges,
    private readonly additions: EmailAdditions,
  ) {}

  @Post('add-email')
  @Route({
    access: 'user',
    summary: 'Mail a link that gives an address to an account with none',
    status: 202,
    limit: { count: 10, seconds: 3_600 },
  })
  add(@CurrentCaller() caller: Caller, @Body() body: AddEmailDto): Promise<void> {
    return this.additions.add(caller, body);
  }

  @Post('verify-email')
  @Route({ access: 'credentials', summary: 'Verify an address with a mailed token', status: 204 })
  verify(@Body() { token }: LinkTokenDto): Promise<void> {
    return this.links.verify(token);
  }

  @Post('resend-verification')
  @Route({ access: 'user', summary: 'Mail another link, unless already verified', status: 202 })
  resend(@CurrentCaller() caller: Caller): Promise<void> {
    return this.links.resendVerification(caller.userId);
  }

  @Post('forgot-password')
  @Route({
    access: 'credentials',
    summary: 'Mail a reset link, if there is an account',
    limit: { count: 100, seconds: 3_600 },
    status: 202,
  })
  forgot(@Body() { email }: ForgotPasswordDto): Promise<void> {
    return this.links.requestReset(email);
  }

  @Post('reset-password')
  @Route({ access: 'credentials', summary: 'Set a password with a mailed token', status: 204 })
  reset(
    @Body() { token, password }: ResetPasswordDto,
    @Req() request: FastifyRequest,
  ): Promise<void> {
    return this.passwords.reset(token, password, addressKey(request));
  }

  @Post('change-password')
  @Route({
    access: 'user',
    summary: 'Change the password',
    status: 204,
    limit: { count: 30, seconds: 3_600 },
  })
  change(@CurrentCaller() caller: Caller, @Body() body: ChangePasswordDto): Promise<void> {
    return this.passwords.change(caller, body);
  }
}
