import { Controller, Get, Post, Query, Req, Res, UseFilters } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { LINK_PATHS } from '../../../domain/accounts/account-mail.js';
import { passwordMessages } from '../../../domain/messages/en/password.js';
import { worded } from '../../../domain/messages/format.js';
import { Problem } from '../../http/problem.js';
import { bodyBytes } from '../../http/request-body.js';
import { Route } from '../../http/route.js';
import { addressKey } from '../address-key.js';
import { EmailLinks } from '../email/email-links.js';
import { LinkTokenDto } from '../email/email.dto.js';
import { PasswordChanges } from '../email/password-changes.js';
import { donePage, resetPasswordPage, verifyEmailPage, type FormError } from './link-pages.js';
import { sendPage } from './page-layout.js';
import { PageFilter } from './page.filter.js';

/** Two of the longest passwords, in four-byte characters, percent-encoded. */
const FORM_BYTES = 32 * 1024;
const PAGE = { answer: 'WebPage', contentType: 'text/html' };

/** Opening a link changes nothing, since mail scanners open links too. */
@ApiTags('Account pages')
@Controller()
@UseFilters(PageFilter)
export class PagesController {
  constructor(
    private readonly links: EmailLinks,
    private readonly passwords: PasswordChanges,
  ) {}

  @Get(LINK_PATHS.verifyEmail)
  @Route({ access: 'public', summary: 'The page that a verification link opens', ...PAGE })
  async showVerify(@Query() { token }: LinkTokenDto, @Res() reply: FastifyReply): Promise<void> {
    const { email, pendingEmail } = await this.links.owner(token, 'verifyEmail');
    sendPage(reply, verifyEmailPage(email ?? pendingEmail ?? ''));
  }

  @Post(LINK_PATHS.verifyEmail)
  @Route({ access: 'credentials', summary: "Take the verification page's form", ...PAGE })
  async verify(@Query() { token }: LinkTokenDto, @Res() reply: FastifyReply): Promise<void> {
    await this.links.verify(token);
    sendPage(reply, donePage('emailVerified'));
  }

  @Get(LINK_PATHS.resetPassword)
  @Route({ access: 'public', summary: 'The page that a reset link opens', ...PAGE })
  async showReset(@Query() { token }: LinkTokenDto, @Res() reply: FastifyReply): Promise<void> {
    const { email } = await this.links.owner(token, 'resetPassword');
    sendPage(reply, resetPasswordPage(email ?? ''));
  }

  @Post(LINK_PATHS.resetPassword)
  @Route({ access: 'credentials', summary: "Take the reset page's form", ...PAGE })
  async reset(
    @Query() { token }: LinkTokenDto,
    @Req() request: FastifyRequest,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const form = new URLSearchParams((await bodyBytes(request, FORM_BYTES)).toString());
    const { email } = await this.links.owner(token, 'resetPassword');
    const error = await this.tryReset(token, form, addressKey(request));
    sendPage(reply, error ? resetPasswordPage(email ?? '', error) : donePage('passwordReset'));
  }

  private async tryReset(
    token: string,
    form: URLSearchParams,
    network: string,
  ): Promise<FormError | undefined> {
    const password = form.get('password') ?? '';
    if (password !== (form.get('repeat') ?? ''))
      return { field: 'repeat', message: worded(passwordMessages.mismatch()) };
    try {
      return void (await this.passwords.reset(token, password, network));
    } catch (error) {
      if (!(error instanceof Problem && error.code === 'WEAK_PASSWORD')) throw error;
      return { field: 'password', message: error.detail };
    }
  }
}
