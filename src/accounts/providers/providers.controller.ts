import { Body, Controller, Delete, Param, Post, UseGuards } from '@nestjs/common';
import { CommandBus } from '@nestjs/cqrs';
import { ApiTags } from '@nestjs/swagger';
import type { Locale } from '../../../domain/messages/locales.js';
import { AcceptedLocale } from '../../http/request-locale.js';
import { CurrentCaller, Route, type Caller } from '../../http/route.js';
import { Profiles, type Account } from '../profile/profiles.js';
import { TakeAppleEvent } from './apple-event.handler.js';
import { ConfiguredGuard } from './configured.guard.js';
import { ProviderLinks } from './provider-links.js';
import { ProviderSignIn, type ProviderTokens } from './provider-sign-in.handler.js';
import {
  AppleNotificationDto,
  LinkProviderDto,
  ProviderParams,
  ProviderSignInDto,
} from './providers.dto.js';

@ApiTags('Apple and Google')
@Controller('v1')
export class ProvidersController {
  constructor(
    private readonly commands: CommandBus,
    private readonly links: ProviderLinks,
    private readonly profiles: Profiles,
  ) {}

  @Post('auth/apple')
  @UseGuards(ConfiguredGuard)
  @Route({ access: 'credentials', summary: 'Sign in with Apple', answer: 'ProviderTokens' })
  apple(
    @Body() body: ProviderSignInDto,
    @AcceptedLocale() locale?: Locale,
  ): Promise<ProviderTokens> {
    return this.commands.execute(new ProviderSignIn('apple', body, locale));
  }

  @Post('auth/google')
  @UseGuards(ConfiguredGuard)
  @Route({ access: 'credentials', summary: 'Sign in with Google', answer: 'ProviderTokens' })
  google(
    @Body() body: ProviderSignInDto,
    @AcceptedLocale() locale?: Locale,
  ): Promise<ProviderTokens> {
    return this.commands.execute(new ProviderSignIn('google', body, locale));
  }

  @Post('auth/apple/notifications')
  @UseGuards(ConfiguredGuard)
  @Route({ access: 'public', summary: "Take Apple's signed news of an account" })
  notify(@Body() { payload }: AppleNotificationDto): Promise<void> {
    return this.commands.execute(new TakeAppleEvent(payload));
  }

  @Post('account/providers/:provider')
  @UseGuards(ConfiguredGuard)
  @Route({
    access: 'user',
    summary: 'Link a provider to this account',
    answer: 'Account',
    limit: { count: 30, seconds: 3_600 },
  })
  async link(
    @CurrentCaller() caller: Caller,
    @Param() { provider }: ProviderParams,
    @Body() body: LinkProviderDto,
  ): Promise<Account> {
    await this.links.link(caller, provider, body);
    return this.profiles.own(caller.userId);
  }

  @Delete('account/providers/:provider')
  @Route({ access: 'user', summary: 'Unlink a provider from this account', answer: 'Account' })
  async unlink(
    @CurrentCaller() caller: Caller,
    @Param() { provider }: ProviderParams,
  ): Promise<Account> {
    await this.links.unlink(caller, provider);
    return this.profiles.own(caller.userId);
  }
}
