import { Body, Controller, Delete, Get, Param, Patch, Put, Query, Req, Res } from '@nestjs/common';
import { ApiBody, ApiConsumes, ApiTags } from '@nestjs/swagger';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { AVATAR_BYTES } from '../../../domain/accounts/profile.js';
import { IdParams } from '../../http/id-params.js';
import { bodyBytes } from '../../http/request-body.js';
import { CurrentCaller, Route, type Caller } from '../../http/route.js';
import { HandleQuery, ProfileDto } from './profile.dto.js';
import { Profiles, type Account, type HandleAvailability } from './profiles.js';

@ApiTags('Profile')
@Controller('v1')
export class ProfileController {
  constructor(private readonly profiles: Profiles) {}

  @Get('account')
  @Route({ access: 'user', summary: 'See the account and its profile', answer: 'Account' })
  get(@CurrentCaller() caller: Caller): Promise<Account> {
    return this.profiles.own(caller.userId);
  }

  @Patch('account')
  @Route({
    access: 'user',
    summary: 'Change the display name or the handle',
    answer: 'Account',
    limit: { count: 120, seconds: 3_600 },
  })
  update(@CurrentCaller() caller: Caller, @Body() body: ProfileDto): Promise<Account> {
    return this.profiles.update(caller.userId, body);
  }

  @Get('account/handle-availability')
  @Route({
    access: 'user',
    summary: 'See whether a handle is free',
    answer: 'HandleAvailability',
    limit: { count: 120, seconds: 60 },
  })
  check(@CurrentCaller() caller: Caller, @Query() query: HandleQuery): Promise<HandleAvailability> {
    return this.profiles.availability(caller.userId, query.handle);
  }

  @Put('account/avatar')
  @ApiConsumes('image/png', 'image/jpeg', 'image/webp')
  @ApiBody({ schema: { type: 'string', format: 'binary' } })
  @Route({
    access: 'user',
    summary: 'Set the avatar',
    answer: 'Account',
    limit: { count: 60, seconds: 3_600 },
  })
  async setAvatar(
    @CurrentCaller() caller: Caller,
    @Req() request: FastifyRequest,
  ): Promise<Account> {
    return this.profiles.setAvatar(caller.userId, await bodyBytes(request, AVATAR_BYTES));
  }

  @Delete('account/avatar')
  @Route({ access: 'user', summary: 'Remove the avatar', answer: 'Account' })
  removeAvatar(@CurrentCaller() caller: Caller): Promise<Account> {
    return this.profiles.removeAvatar(caller.userId);
  }

  @Get('avatars/:id')
  @Route({ access: 'public', summary: 'Get an avatar', answer: 'Image', contentType: 'image/*' })
  async avatar(@Param() { id }: IdParams, @Res() reply: FastifyReply): Promise<void> {
    const { contentType, image } = await this.profiles.avatar(id);
    void reply
      .type(contentType)
      .header('cache-control', 'private, max-age=86400, immutable')
      .header('content-security-policy', "default-src 'none'; sandbox")
      .send(image);
  }
}
