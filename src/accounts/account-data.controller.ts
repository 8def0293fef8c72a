import { Readable } from 'node:stream';
import { Body, Controller, Delete, Get, Inject, Res } from '@nestjs/common';
import { CommandBus } from '@nestjs/cqrs';
import { ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { BULK_PAGE } from '../../infra/event-log/read-stream.js';
import { describeError, type Logger } from '../../infra/logger.js';
import { visitOf } from '../http/overload/visit.js';
import { CurrentCaller, Route, type Caller } from '../http/route.js';
import { LOGGER } from '../platform/tokens.js';
import { DeleteAccount } from './erasure/delete-account.handler.js';
import { AccountExports } from './export/account-exports.js';
import { OwnerProofDto } from './owner-proof.dto.js';

/** A download keeps one page in memory, as records and as text. */
const DOWNLOAD_BYTES = 2 * BULK_PAGE.maxBytes;

@ApiTags('Accounts')
@Controller('v1/account')
export class AccountDataController {
  constructor(
    private readonly commands: CommandBus,
    private readonly exports: AccountExports,
    @Inject(LOGGER) private readonly logger: Logger,
  ) {}

  @Get('export')
  @Route({
    access: 'user',
    summary: 'Download everything that the account holds',
    description: 'It needs a verified address. A failure midway cuts the connection.',
    answer: 'AccountExport',
    limit: { count: 10, seconds: 3_600 },
  })
  async export(@CurrentCaller() { userId }: Caller, @Res() reply: FastifyReply): Promise<void> {
    visitOf(reply.request).hold(DOWNLOAD_BYTES);
    const text = await this.exports.open(userId);
    // Fastify would read the whole stream to answer a HEAD.
    const body = Readable.from(reply.request.method === 'HEAD' ? [] : text, { objectMode: false });
    body.once('error', (error) => this.logger.warn(describeError(error), 'export cut short'));
    void reply
      .type('application/json; charset=utf-8')
      .header('content-disposition', 'attachment; filename="handz-export.json"')
      .send(body);
  }

  @Delete()
  @Route({
    access: 'user',
    summary: 'Delete the account, for good',
    description: 'Send `password`, or else `provider`, `idToken` and `nonce` from a new sign-in.',
    status: 202,
    limit: { count: 30, seconds: 3_600 },
  })
  delete(@CurrentCaller() caller: Caller, @Body() proof: OwnerProofDto): Promise<void> {
    return this.commands.execute(new DeleteAccount(caller, proof));
  }
}
